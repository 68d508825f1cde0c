/* Windows 3.1's common dialogs. */
BEYOND_THE_REFERENCE
