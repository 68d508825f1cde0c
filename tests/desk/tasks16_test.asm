; options: desk
%define BITS_32 0
%include "protected.inc"
