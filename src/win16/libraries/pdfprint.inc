/* The printer's driver, which programs load to set it up. */
BEYOND_THE_REFERENCE
EXPORT(13, Void, DeviceMode, Sys, Word, Word, Ptr, Ptr)
EXPORT(90, Int, ExtDeviceMode, Sys, Word, Word, OptOut, Ptr, Ptr, OptIn, Ptr, Word)
EXPORT(91, Long, DeviceCapabilities, Ptr, Ptr, Word, OptOut, Ptr)
