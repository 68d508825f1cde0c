/* The keyboard driver's functions, which are in user/keyboard.c. */
EXPORT(4, Int, ToAscii, Word, Word, In, Out, Word)
EXPORT(5, Int, AnsiToOem, Sys, Str, Out)
EXPORT(6, Int, OemToAnsi, Sys, Str, Out)
EXPORT(128, Long, OemKeyScan, Word)
EXPORT(129, Int, VkKeyScan, Word)
EXPORT(130, Int, GetKeyboardType, Word)
EXPORT(131, Word, MapVirtualKey, Word, Word)
EXPORT(132, Word, GetKBCodePage, Sys)
EXPORT(133, Int, GetKeyNameText, Long, Out, Int)
EXPORT(134, Void, AnsiToOemBuff, Sys, In, Out, Word)
EXPORT(135, Void, OemToAnsiBuff, Sys, In, Out, Word)
BEYOND_THE_REFERENCE
