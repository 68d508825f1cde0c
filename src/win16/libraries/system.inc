/* The system driver, which the earliest programs call. */
BEYOND_THE_REFERENCE
EXPORT(1, Long, InquireSystem, Sys, Word, Int)
