/* What compilers' libraries ask of Windows 3.1's library for debuggers. It reports no events. */
BEYOND_THE_REFERENCE
EXPORT(50, Word, GlobalHandleToSel, Word)
EXPORT(63, Bool, TaskFirst, Sys, Out)
EXPORT(64, Bool, TaskNext, Sys, Out)
EXPORT(65, Bool, TaskFindHandle, Sys, Out, Word)
EXPORT(71, Bool, SystemHeapInfo, Sys, Out)
CONSTANT(73, 0, NotifyRegister, Word, Ptr, Word)
CONSTANT(74, 0, NotifyUnRegister, Word)
CONSTANT(75, 0, InterruptRegister, Word, Ptr)
CONSTANT(76, 0, InterruptUnRegister, Word)
EXPORT(80, Bool, TimerCount, Sys, Out)
