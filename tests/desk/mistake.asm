; Makes the mistake that its tail names: h a handle, s a stream, p a panel.
%include "api.inc"

    org 100h
    cmp byte [82h], 'p'
    je panel
    ja stream
    tell LEN, 12345678h
stream:
    push_stream 0, 0C0h, 1
    send WRITE, ME
panel:
    send NEW, PANEL
    pop esi
    push_bytes 0C0h, 0C3h, 9, "cut short"
    tell OPEN, esi
    ret
