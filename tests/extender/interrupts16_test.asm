%define BITS_32 0
%include "interrupts.inc"
