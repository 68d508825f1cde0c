%define BITS_32 1
%include "translation.inc"
