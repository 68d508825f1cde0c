/* The rows of all built-in modules. */
#include "win16/kernel/exports.inc"
#include "win16/gdi/exports.inc"
#include "win16/user/exports.inc"
#include "win16/libraries/keyboard.inc"
#include "win16/libraries/sound.inc"
#include "win16/libraries/win87em.inc"
#include "win16/libraries/commdlg.inc"
#include "win16/libraries/shell.inc"
