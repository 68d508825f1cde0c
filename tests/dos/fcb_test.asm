; File control blocks.
%include "dos.inc"

%macro fcb_call 2.nolist
    mov dx, fcb
    dos %1 << 8
    expect al, %2
%endmacro

%macro name_fcb 2.nolist
    string si, %1
    mov di, fcb
    dos 2901h
    expect al, %2
%endmacro

begin_checks
    mov dx, buffer
    dos 1A00h
    name_fcb "q:a", 0FFh
    name_fcb " da*.t?t", 1
    expect_text fcb, 0, "DA??????T?T"
    name_fcb "data.txt", 0
    fcb_call 0Fh, 0FFh

    make_file "DATA.TXT", "aaaabbbbcc"
    fcb_call 0Fh, 0
    dos 1900h
    inc al
    expect [fcb], al
    expect word [fcb + 0Eh], 128
    expect word [fcb + 10h], 10
    mov word [fcb + 0Eh], 4
    fcb_call 14h, 0
    fcb_call 14h, 0
    expect_text buffer, "bbbb"
    fcb_call 14h, 3                     ; a last record is padded
    expect_text buffer, "cc", 0, 0
    fcb_call 14h, 1

    mov word [fcb + 21h], 3
    fcb_call 22h, 0
    expect word [fcb + 10h], 16
    mov word [fcb + 21h], 1
    mov cx, 9
    fcb_call 27h, 1
    expect cx, 3
    expect word [fcb + 21h], 4
    expect_text buffer, "bbbbcc", 0, 0, "cc"
    fcb_call 10h, 0
    mov word [fcb + 0Eh], 5
    fcb_call 23h, 0
    expect word [fcb + 21h], 4

    name_fcb "more.txt", 0
    fcb_call 16h, 0
    fcb_call 10h, 0
    name_fcb "*.txt", 1
    string si, "????????BAK"
    mov di, fcb + 11h
    mov cx, 11
    rep movsb
    fcb_call 17h, 0
    name_fcb "*.bak", 1
    fcb_call 11h, 0
    expect_text buffer + 1, "DATA    BAK"
    fcb_call 12h, 0
    expect_text buffer + 1, "MORE    BAK"
    fcb_call 12h, 0FFh
    name_fcb "*.bak", 1
    fcb_call 13h, 0
    fcb_call 11h, 0FFh
end_checks

fcb: times 37 db 0
buffer:
