/* Grows a linked list until memory ends. list16.asm does the same as a 16-bit program. */
#include <stdio.h>
#include <stdlib.h>

enum { NODE_BYTES = 4096 };

typedef struct Node {
    struct Node *next;
    unsigned long number;
} Node;

int main(void)
{
    Node *head = NULL;
    unsigned long count = 0;
    puts("Growing a list of 4 KB nodes...");
    for (Node *node; (node = malloc(NODE_BYTES)); head = node)
        *node = (Node){head, ++count};

    for (unsigned long expected = count; head; head = head->next) {
        if (head->number != expected--)
            return 1;
    }
    printf("%lu nodes\n", count);
    return 0;
}
