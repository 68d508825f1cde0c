%define BITS_32 1
%include "interrupts.inc"
