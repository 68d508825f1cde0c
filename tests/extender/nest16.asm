%define BITS_32 0
%include "nest.inc"
