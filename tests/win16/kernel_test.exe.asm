; KERNEL, against the Windows 3.0 reference.
; options: --display none
; options: --display none --cpu 286 --host xms

%include "win.inc"

        begin_test "KERNTEST"
        api KERNEL, GetVersion
        expect ax, 0003h
        api KERNEL, GetWinFlags
        and ax, 0031h
        expect ax, 0011h                ; Protected, in standard mode.

; A block of over 64 KiB has a selector for each part, and keeps its contents as it grows.
        api KERNEL, GlobalAlloc, 42h, 1, 8000h
        mov si, ax
        api KERNEL, GlobalLock, si
        add dx, 8
        mov es, dx
        expect word [es:7FFEh], 0
        mov word [es:7FFEh], 1234h
        api KERNEL, GlobalAlloc, 0, 0, 16
        api KERNEL, GlobalReAlloc, si, 4, 0, 42h
        mov si, ax
        api KERNEL, GlobalSize, si
        expect dx, 4
        api KERNEL, GlobalLock, si
        add dx, 8
        mov es, dx
        expect word [es:7FFEh], 1234h
        api KERNEL, GlobalFree, si
        expect ax, 0
        api KERNEL, GlobalLock, si
        expect dx, 0

; A discardable block can be discarded only while it is not locked.
        api KERNEL, GlobalAlloc, 102h, 0, 100
        mov si, ax
        api KERNEL, GlobalLock, si
        api KERNEL, GlobalReAlloc, si, 0, 0, 2
        expect ax, 0
        api KERNEL, GlobalUnlock, si
        api KERNEL, GlobalReAlloc, si, 0, 0, 2
        api KERNEL, GlobalFlags, si
        expect ax, 4100h

; A moveable local handle points at the block's address, and the heap grows and compacts.
        api KERNEL, LocalAlloc, 2, 20000
        mov di, ax
        api KERNEL, LocalAlloc, 2, 20000
        mov si, ax
        api KERNEL, LocalLock, si
        expect ax, [si]
        mov bx, ax
        mov word [bx], 5678h
        api KERNEL, LocalUnlock, si
        api KERNEL, LocalAlloc, 0, 30000
        expect ax, 0
        api KERNEL, LocalReAlloc, di, 0, 2
        api KERNEL, LocalReAlloc, si, 45000, 2
        expect ax, si
        mov bx, [si]
        expect word [bx], 5678h
        api KERNEL, LocalFree, 1234h
        expect ax, 1234h

; Atoms ignore case, and count their uses.
        text apple, "Apple"
        text loud_apple, "APPLE"
        api KERNEL, AddAtom, ds, apple
        mov si, ax
        api KERNEL, AddAtom, ds, loud_apple
        expect ax, si
        api KERNEL, DeleteAtom, si
        api KERNEL, GetAtomName, si, ds, buffer, 20
        expect_text buffer, "Apple"
        api KERNEL, DeleteAtom, si
        api KERNEL, FindAtom, ds, apple
        expect ax, 0

; Files and profiles.
        text file, "test.ini"
        text contents, "; kept", 13, 10, "[Fruit]", 13, 10, "apple = 12 ", 13, 10
        text fruit, "fruit"
        text pear, "Pear"
        api KERNEL, _lcreat, ds, file, 0
        mov si, ax
        api KERNEL, _lwrite, si, ds, contents, 30
        api KERNEL, _lclose, si
        api KERNEL, WritePrivateProfileString, ds, fruit, ds, pear, ds, apple, ds, file
        api KERNEL, GetPrivateProfileInt, ds, fruit, ds, apple, 7, ds, file
        expect ax, 12
        api KERNEL, GetPrivateProfileInt, ds, pear, ds, apple, 7, ds, file
        expect ax, 7
        api KERNEL, OpenFile, ds, file, ds, buffer, 0
        mov si, ax
        expect_text buffer + 8, "C:\TEST.INI"
        api KERNEL, _lread, si, ds, buffer, 100
        expect ax, 42
        api KERNEL, _lopen, ds, pear, 0
        expect ax, -1

; Resources.
        api USER, LoadString, word [instance], 1, ds, buffer, 4
        expect_text buffer, "sec"
        api KERNEL, FindResource, word [instance], 0, 9, 0, RT_STRING
        expect ax, 0

; Throw leaves a callback, as often as one likes.
        mov si, 300
        api KERNEL, Catch, ds, buffer
        test ax, ax
        jz .throw
        expect ax, 77
        dec word [throws]
        jz .thrown
.throw: api GDI, LineDDA, 0, 0, 5, 5, cs, thrower, 0, 0
        jmp failed
.thrown: expect si, 300

; A heap may end at its segment's size.
        api KERNEL, GlobalAlloc, 0, 0, 800h
        api KERNEL, LocalInit, ax, 10h, 800h
        expect_not ax, 0

; An atom's handle leads to its length and its name.
        text atom, "Neon"
        api KERNEL, AddAtom, ds, atom
        api KERNEL, GetAtomHandle, ax
        mov bx, ax
        expect word [bx + 4], 4 | 'N' << 8

; Drive A is there for those who count drives, and sectors are refused as DOS would refuse them.
        mov ah, 0Eh
        mov dl, 0
        int 21h
        mov ah, 19h
        int 21h
        expect al, 0
        mov ah, 19h
        int 21h
        expect al, 2
        mov si, sp
        mov al, 2
        int 25h
        sbb bx, bx
        pop cx
        expect bx, -1
        expect sp, si

; The registry keeps a value under a path.
        text key, "one\two"
        api SHELL, RegSetValue, 0, 1, ds, key, 0, 1, ds, atom, 0, 0
        mov word [buffer + 20], 20
        mov word [buffer + 22], 0
        api SHELL, RegQueryValue, 0, 1, ds, key, ds, buffer, ds, buffer + 20
        expect_text buffer, "Neon"
        api SHELL, RegEnumKey, 0, 1, 0, 0, ds, buffer, 0, 20
        expect_text buffer, "one"

; TOOLHELP finds a module by its name, and a segment by its handle.
        text own_name, "KERNTEST"
        api TOOLHELP, ModuleFindName, ds, entry, ds, own_name
        expect_text entry + 4, "KERNTEST"
        api TOOLHELP, GlobalEntryHandle, ds, entry, cs
        expect word [entry + 24], 3
        expect word [entry + 26], 1
        section .data
entry:  times 276 db 0
        code

; A packed file is found under its short name, and read as it was.
        text packed_name, "PACKED.TX_"
        text plain_name, "PACKED.TXT"
        api KERNEL, _lcreat, ds, packed_name, 0
        mov si, ax
        api KERNEL, _lwrite, si, ds, packed, packed.end - packed
        api KERNEL, _lclose, si
        api LZEXPAND, GetExpandedName, ds, packed_name, ds, buffer
        expect_text buffer, "PACKED.TXT"
        api LZEXPAND, LZOpenFile, ds, plain_name, ds, entry, 0
        mov si, ax
        api LZEXPAND, LZSeek, si, 0, 1, 0
        api LZEXPAND, LZRead, si, ds, buffer, 100
        expect ax, 7
        expect_text buffer, "bababa"
        api LZEXPAND, LZClose, si
        section .data
packed: db "SZDD", 88h, 0F0h, 27h, 33h, "AT"
        dd 8
        db 1011b, "ab", 0F0h, 0F2h, 0  ; Two letters, five more from the window's start, and an end.
.end:
        code

; A result of one word leaves DX alone.
        mov dx, 1234h
        api KERNEL, GetNumTasks
        expect dx, 1234h

; A bad pointer fails the call.
        api KERNEL, lstrlen, 1234h, 0
        expect ax, 0
        api KERNEL, _lwrite, 1, ds, 0FFF0h, 100
        expect ax, -1
        pass

thrower: api KERNEL, Throw, ds, buffer, 77

        section .data
throws: dw 300

        resources
        resource RT_STRING, 1
        db 5, "first", 6, "second"
        finish
