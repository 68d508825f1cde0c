/* What compilers' libraries ask of the floating-point emulator. */
BEYOND_THE_REFERENCE
EXPORT(1, Void, __fpMath, Sys)
