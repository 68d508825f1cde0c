%define BITS_32 1
%include "nest.inc"
