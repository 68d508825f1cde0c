/* Windows 3.1's shell library. Nothing can be dragged in from the host. */
BEYOND_THE_REFERENCE
CONSTANT(9, 0, DragAcceptFiles, Word, Bool)
EXPORT(22, Int, ShellAbout, Sys, Word, Str, OptStr, Word)
