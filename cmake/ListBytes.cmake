# Writes the contents of NAME.bin to NAME.bytes, as the items of a C array.

file(READ ${NAME}.bin digits HEX)
string(REGEX REPLACE "(..)" "0x\\1,\n" items "${digits}")
file(WRITE ${NAME}.bytes "${items}")
