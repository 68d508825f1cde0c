; Imports a function that does not exist, and has a menu that is cut short. It calls the function
; only if it is given an argument.

%include "win.inc"

        begin_test "NEEDY"
        cmp byte [es:80h], 0
        je .modest
        api USER, NoSuchThing
.modest: api KERNEL, GetVersion
        api USER, LoadMenu, di, 0, 1
        expect ax, 0
        pass

        resources
        resource RT_MENU, 1
        dw 0, 0, 0, 1
        db "No end to it"
        finish
