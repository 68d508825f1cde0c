; What a compiler may call by itself, for the extender's 32-bit code.

    global memcpy, memset

    section .text
    bits 32
memcpy:
    push esi
    push edi
    mov edi, [esp + 12]
    mov esi, [esp + 16]
    mov ecx, [esp + 20]
    mov eax, edi
    rep movsb
    pop edi
    pop esi
    ret

memset:
    push edi
    mov edi, [esp + 8]
    mov al, [esp + 12]
    mov ecx, [esp + 16]
    rep stosb
    mov eax, [esp + 8]
    pop edi
    ret
