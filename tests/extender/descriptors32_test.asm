%define BITS_32 1
%include "descriptors.inc"
