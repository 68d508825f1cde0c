; A puppet for Phar Lap's extender, OS/386 and X-AM.
%include "../extender/flat.inc"

old_header "MQ"
        bits 32
%include "puppet.inc"
        times 4096 db 0                 ; More stack.
image_end:
