/* Windows 3.1's common dialogs. */
BEYOND_THE_REFERENCE
EXPORT(1, Bool, GetOpenFileName, Sys, Ptr)
EXPORT(2, Bool, GetSaveFileName, Sys, Ptr)
EXPORT(5, Bool, ChooseColor, Sys, Ptr)
EXPORT(11, Wnd, FindText, Sys, Ptr)
EXPORT(12, Wnd, ReplaceText, Sys, Ptr)
EXPORT(15, Bool, ChooseFont, Sys, Ptr)
EXPORT(20, Bool, PrintDlg, Sys, Ptr)
EXPORT(26, Long, CommDlgExtendedError, Sys)
EXPORT(27, Int, GetFileTitle, Str, Out, Int)
