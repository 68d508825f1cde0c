; Writes a Windows NE file with NASM alone: one segment of code, one of data, and resources.
;
;       program "NAME"                  ; or: library "NAME"
;       ...data...
;       code
;   start:
;       api USER, MessageBox, 0, ds, text, ds, title, 0
;       resources
;       resource RT_MENU, 1
;       ...its bytes...
;       finish
;
; `api` pushes its arguments from left to right, a word each, so a far pointer is two of them.

RT_ICON         equ 3
RT_MENU         equ 4
RT_DIALOG       equ 5
RT_STRING       equ 6
RT_GROUP_ICON   equ 14

NE_SHIFT        equ 4                   ; Places in the file are counted in paragraphs.
NE_AT           equ 80h

%assign module_count 0
%assign import_count 0
%assign export_count 0
%assign resource_count 0

%macro module 2
  %define MODULE_NAME %1
  %assign MODULE_FLAGS %2
        bits 16
        section .header start=0
        section .text follows=.header align=16 vstart=0
code_start:
        section .data follows=.text align=16 vstart=0
data_start:
        times 16 db 0                   ; Windows keeps the heap's and the stack's bounds here.
%endmacro

%macro program 1
        module %1, 0302h
%endmacro

%macro library 1
        module %1, 8001h
%endmacro

%macro code 0
        section .text
%endmacro

; The far address of an import goes here.
%macro import 2
  %ifndef module_number_%1
    %assign module_count module_count + 1
    %assign module_number_%1 module_count
    %defstr module_name_%[module_count] %1
  %endif
  %assign import_count import_count + 1
  %assign import_module_%[import_count] module_number_%1
  %defstr import_name_%[import_count] %2
..@import_%[import_count]:
        dw 0FFFFh, 0
%endmacro

%macro api 2-*
  %rotate 2
  %rep %0 - 2
        push %1
    %rotate 1
  %endrep
        db 9Ah                          ; A far call.
        import %1, %2
%endmacro

; A function that others call. The loader patches its first bytes to put our data segment in AX.
%macro exported 1
  %assign export_count export_count + 1
  %define export_%[export_count] %1
%1:     mov ax, ds
        nop
        push bp
        mov bp, sp
        push ds
        push si
        push di
        mov ds, ax
%endmacro

%macro return 1
        pop di
        pop si
        pop ds
        pop bp
        retf %1
%endmacro

%macro capitals 1
  %strlen %%length %1
        db %%length
  %assign %%at 1
  %rep %%length
    %substr %%letter %1 %%at
        db %%letter - 20h * (%%letter >= 'a' && %%letter <= 'z')
    %assign %%at %%at + 1
  %endrep
%endmacro

%macro resources 0
        section .resources follows=.data align=16 vstart=0
resources_start:
%endmacro

%macro resource 2
        align 16, db 0
  %assign resource_count resource_count + 1
  %assign resource_type_%[resource_count] %1
  %assign resource_id_%[resource_count] %2
..@resource_%[resource_count]:
%endmacro

%macro finish 0
  %if resource_count == 0
        resources
  %endif
        resource 0, 0                   ; It marks the end of the last one.

        section .data
        align 16, db 0
data_bytes      equ $ - data_start

        section .text
code_bytes      equ $ - code_start
        dw import_count
  %assign n 1
  %rep import_count
        db 3, 2                         ; A far pointer, imported by name.
        dw ..@import_%[n], import_module_%[n], ..@import_name_%[n] - ..@imported_names
    %assign n n + 1
  %endrep
        align 16, db 0
data_at         equ code_at + ($ - code_start)
resources_at    equ data_at + data_bytes

        section .header
        dos_stub
        ne_header
        ne_tables
        align 16, db 0
code_at         equ $ - $$
%endmacro

%macro dos_stub 0
        db "MZ"
        dw NE_AT, 1, 0, 4, 10h, 0FFFFh, 0, 100h, 0, 0, 0, 40h
        times 3Ch - ($ - $$) db 0
        dd NE_AT
        push cs
        pop ds
        mov dx, %%words - $$ - 40h
        mov ah, 09h
        int 21h
        mov ax, 4C01h
        int 21h
%%words: db "This program needs Windows.", 13, 10, "$"
        times NE_AT - ($ - $$) db 0
%endmacro

%macro ne_header 0
..@ne:  db "NE", 5, 10
        dw ..@entries - ..@ne, ..@entries_end - ..@entries
        dd 0
        dw MODULE_FLAGS, 2              ; The data is segment 2.
        dw 1024, 8192                   ; The heap and the stack.
        dw start, 1, 0, 2 * (MODULE_FLAGS < 8000h)
        dw 2, module_count, 0
        dw ..@segments - ..@ne, ..@resources - ..@ne, ..@names - ..@ne
        dw ..@modules - ..@ne, ..@imported_names - ..@ne
        dd 0
        dw 0, NE_SHIFT, 0
        db 2, 0                         ; For Windows,
        dw 0, 0, 0, 0300h               ; version 3.0.
%endmacro

%macro ne_tables 0
..@segments:
        dw code_at >> NE_SHIFT, code_bytes, 0140h, code_bytes
        dw data_at >> NE_SHIFT, data_bytes, 0051h, data_bytes
..@resources:
        dw NE_SHIFT
  %assign n 1
  %rep resource_count - 1
    %assign following n + 1
        dw 8000h | resource_type_%[n], 1, 0, 0
        dw (resources_at + (..@resource_%[n] - resources_start)) >> NE_SHIFT
        dw (..@resource_%[following] - ..@resource_%[n]) >> NE_SHIFT
        dw 0030h, 8000h | resource_id_%[n], 0, 0
    %assign n n + 1
  %endrep
        dw 0
..@names:
        capitals MODULE_NAME
        dw 0
  %assign n 1
  %rep export_count
    %defstr name export_%[n]
        capitals name
        dw n
    %assign n n + 1
  %endrep
        db 0
..@modules:
  %assign n 1
  %rep module_count
        dw ..@module_name_%[n] - ..@imported_names
    %assign n n + 1
  %endrep
..@imported_names:
        db 0
  %assign n 1
  %rep module_count
..@module_name_%[n]:
        capitals module_name_%[n]
    %assign n n + 1
  %endrep
  %assign n 1
  %rep import_count
..@import_name_%[n]:
        capitals import_name_%[n]
    %assign n n + 1
  %endrep
..@entries:
  %assign n 1
  %rep export_count
        db 1, 1, 1 + 2 * (MODULE_FLAGS >= 8000h)
        dw export_%[n]
    %assign n n + 1
  %endrep
        db 0
..@entries_end:
%endmacro

; What every program does first. It leaves the instance in DI, and the way to show it in SI.
%macro begin_task 0
        api KERNEL, InitTask
        mov si, dx
        api KERNEL, WaitEvent, 0
        api USER, InitApp, di
%endmacro
