/* Reading files that COMPRESS has packed, as setup programs do. */
BEYOND_THE_REFERENCE
EXPORT(1, Long, LZCopy, Sys, Word, Word)
EXPORT(2, Index, LZOpenFile, Sys, Str, Out, Word)
EXPORT(3, Index, LZInit, Sys, Word)
EXPORT(4, Long, LZSeek, Sys, Word, Long, Word)
EXPORT(5, Index, LZRead, Sys, Word, Ptr, Word)
EXPORT(6, Void, LZClose, Sys, Word)
CONSTANT(7, 1, LZStart, Sys)
ALIAS(8, Long, CopyLZFile, LZCopy, Sys, Word, Word)
CONSTANT(9, 0, LZDone, Sys)
EXPORT(10, Index, GetExpandedName, Sys, Str, Out)
