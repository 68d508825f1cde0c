; Searches, true names and the long-name calls.
%include "dos.inc"
FOUND_NAME equ 80h + 1Eh

begin_checks
    dos_ok 3900h, "SUB"
    make_file "SUB\ONE.C", "1"
    make_file "SUB\TWO.C", "22"
    make_file "SUB\TRUNCATED.TEXT", "333"
    xor cx, cx
    dos_fails 3, 4E00h, "NONE\*.*"
    dos_fails 12h, 4E00h, "SUB"
    dos_ok 4E00h, "SUB\TRUNCATE.TEX"

    ; Deleting what was found does not upset the search.
    dos_ok 4E00h, "SUB\*.C"
    expect_text FOUND_NAME, "ONE.C", 0
    dos_ok 4100h, "SUB\ONE.C"
    dos_ok 4F00h
    expect_text FOUND_NAME, "TWO.C", 0
    expect word [80h + 1Ah], 2
    dos_fails 12h, 4F00h
    mov cx, 10h
    dos_ok 4E00h, "SUB\*.*"
    expect_text FOUND_NAME, ".", 0

    mov cx, 2                           ; hidden
    dos_ok 4301h, "SUB\TWO.C"
    xor cx, cx
    dos_fails 12h, 4E00h, "SUB\*.C"
    mov cx, 2
    dos_ok 4E00h, "SUB\*.C"

    string si, "sub/../sub\.\x.y"
    mov di, buffer
    dos_ok 6000h
    expect_text buffer, "C:\SUB\X.Y", 0

    dos_ok 7139h, "Long Folder"
    mov bx, 2
    xor cx, cx
    mov dx, 10h
    string si, "long folder\Read.Me.First"
    dos_ok 716Ch
    mov bx, ax
    dos_ok 3E00h
    xor cx, cx
    mov di, buffer
    dos_ok 714Eh, "LONG FOLDER\*.first"
    mov bx, ax
    expect_text buffer + 2Ch, "Read.Me.First", 0
    dos_fails 12h, 714Fh
    dos_ok 71A1h

    ; The alias opens the same file, and leads back to the long name.
    mov cx, 1
    string si, "Long Folder\Read.Me.First"
    dos_ok 7160h
    mov dx, buffer
    dos_ok 4300h
    mov cx, 2
    mov si, buffer
    mov di, buffer + 300
    dos_ok 7160h
    expect_text buffer + 300, "C:\Long Folder\Read.Me.First", 0
    string di, "Another name"
    dos_ok 7156h, "Long Folder\Read.Me.First"
    xor si, si
    dos_ok 7141h, "another NAME"
    dos_ok 713Ah, "Long Folder"
end_checks

buffer:
