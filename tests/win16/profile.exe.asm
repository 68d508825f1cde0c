; Prints two values from T.INI, and then changes one.
%include "win.inc"

%macro print_value 2
        text %%section, %1
        text %%key, %2
        api KERNEL, GetPrivateProfileString, ds, %%section, ds, %%key, 0, 0, ds, buffer, 128, ds, file
        api KERNEL, _lwrite, 1, ds, buffer, ax
%endmacro

        begin_test "PROFILE"
        text file, "C:\T.INI"
        text first, "First"
        text name, "name"
        text changed, "d", 0E9h, "j", 0E0h
        print_value "First", "name"
        print_value "Last", "end"
        api KERNEL, WritePrivateProfileString, ds, first, ds, name, ds, changed, ds, file
        mov ax, 4C00h
        int 21h
        finish
