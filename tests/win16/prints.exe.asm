; Prints as programs for Windows 3.0 do: a page whole, a page in bands, and a job that is given up.

%include "win.inc"

%macro escape 1-5 0, 0, 0, 0
        api GDI, Escape, di, %1, 0, %2, %3, %4, %5
%endmacro

NEWFRAME        equ 1
NEXTBAND        equ 3
SETABORTPROC    equ 9
STARTDOC        equ 10
ENDDOC          equ 11

        begin_test "PRINTS"
        text windows, "windows"
        text device, "device"
        api KERNEL, GetProfileString, ds, windows, ds, device, 0, 0, ds, buffer, 64
        expect_text buffer, "PDF Printer,PDFPRINT,LPT1:"
        text driver, "PDFPRINT"
        api GDI, CreateDC, ds, driver, 0, 0, 0, 0, 0, 0
        mov di, ax
        api GDI, GetDeviceCaps, di, 8
        expect ax, 8 * 300
        escape NEWFRAME
        expect ax, -1

        escape STARTDOC, ds, driver
        api GDI, SetMapMode, di, 4      ; Hundredths of an inch, upwards.
        api GDI, PatBlt, di, 100, -100, 100, -100, 0, 42h
        escape NEWFRAME
        expect ax, 1
        escape NEXTBAND, 0, 0, ds, buffer
        expect word [buffer + 4], 8 * 300
        escape NEXTBAND, 0, 0, ds, buffer
        expect word [buffer + 4], 0
        escape ENDDOC

        escape SETABORTPROC, cs, gives_up
        escape STARTDOC, ds, driver
        escape NEWFRAME
        expect ax, -2
        escape ENDDOC

; The driver turns the page, for those who ask it to.
        mov word [buffer + 40], 1
        mov word [buffer + 44], 2
        api PDFPRINT, ExtDeviceMode, 0, 0, 0, 0, 0, 0, 0, 0, ds, buffer, 0, 0, 8 | 1
        mov word [dialog + 12], 0500h   ; The usual printer's context, without a question.
        api COMMDLG, PrintDlg, ds, dialog
        api GDI, GetDeviceCaps, word [dialog + 10], 10
        expect ax, 8 * 300
        pass

        exported gives_up
        xor ax, ax
        return 4

        section .data
dialog: dd 52
        times 48 db 0
        finish
