/* The system driver, which the earliest programs call. */
BEYOND_THE_REFERENCE
EXPORT(1, Long, InquireSystem, Sys, Word, Int)
ALIAS(6, Long, GetSystemMSecCount, GetTickCount, Sys)
CONSTANT(7, X87_STATE_BYTES, Get80x87SaveSize, Sys)
