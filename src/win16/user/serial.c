/* Serial ports. There are none, so only this function has anything to do. */
#include "win16/user/user.h"

/* Takes MODE's syntax: COM1:9600,n,8,1. */
int BuildCommDCB(const char *text, Span block)
{
    static const char parities[] = "noems";
    const size_t block_bytes = 25;
    char *end;
    if (strncasecmp(text, "COM", 3) != 0 || !text[3] || text[4] != ':' || block.size < block_bytes)
        return -1;
    long speed = strtol(text + 5, &end, 10);
    end += strspn(end, ", ");
    const char *parity =
        *end ? strchr(parities, ansi_lower((uint8_t)*end++)) : parities + EVENPARITY;
    long bits = strtol(end + strspn(end, ", "), &end, 10);
    long stops = strtol(end + strspn(end, ", "), &end, 10);
    if (!parity || speed <= 0)
        return -1;
    memset(block.data, 0, block_bytes);
    block.data[0] = (uint8_t)(text[3] - '1');
    store16(block.data + 1, (uint16_t)(speed == 11 ? 110 : speed < 100 ? speed * 100 : speed));
    block.data[3] = (uint8_t)(bits ? bits : 7);
    block.data[4] = (uint8_t)(parity - parities);
    block.data[5] = stops == 2 ? TWOSTOPBITS : ONESTOPBIT;
    return 0;
}
