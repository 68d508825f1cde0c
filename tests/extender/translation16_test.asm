%define BITS_32 0
%include "translation.inc"
