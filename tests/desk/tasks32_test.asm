; options: desk
%define BITS_32 1
%define FLAT
%include "protected.inc"
