%define BITS_32 0
%include "descriptors.inc"
