/* Integer workloads, each of a kind that stresses a translator differently. */
#include "workloads.h"

enum {
    SIEVE_BYTES = 1 << 20,
    TEXT_BYTES = 1 << 16,
    KEYS = 1 << 14,
    HASH_SLOTS = 1 << 12,
    LONGEST_MATCH = 64,
};

/* Tight loops of stores. */
uint32_t sieve(uint32_t rounds)
{
    static uint8_t struck_in_round[SIEVE_BYTES];
    uint32_t count = 0;
    for (uint32_t round = 1; round <= rounds; round++) {
        for (uint32_t n = 2; n < SIEVE_BYTES; n++) {
            if (struck_in_round[n] == (uint8_t)round)
                continue;
            count++;
            for (uint32_t multiple = 2 * n; multiple < SIEVE_BYTES; multiple += n)
                struck_in_round[multiple] = (uint8_t)round;
        }
    }
    return count;
}

__attribute__((noinline)) static uint32_t fibonacci(uint32_t n)
{
    return n < 2 ? n : fibonacci(n - 1) ^ (fibonacci(n - 2) + n);
}

/* Little but calls and returns. */
uint32_t calls(uint32_t rounds)
{
    uint32_t sum = 0;
    for (uint32_t round = 0; round < rounds; round++)
        sum += fibonacci(26 + round % 2);
    return sum;
}

/* A jump table in a loop. */
uint32_t bytecode(uint32_t rounds)
{
    static uint8_t program[256];
    uint32_t seed = 1;
    for (size_t i = 0; i < sizeof program; i++)
        program[i] = (uint8_t)(next_random(&seed) % 8);
    uint32_t a = 1;
    uint32_t b = 2;
    for (uint32_t step = 0; step < rounds * 500000; step++) {
        switch (program[step % sizeof program]) {
        case 0:
            a += b;
            break;
        case 1:
            b ^= a >> 3;
            break;
        case 2:
            a = a * 5 + 1;
            break;
        case 3:
            b -= step;
            break;
        case 4:
            a ^= b << 2;
            break;
        case 5:
            b += a & 0xFF;
            break;
        case 6:
            a = ~a;
            break;
        default:
            b++;
        }
    }
    return a + b;
}

/* Words from a small vocabulary, so that the text has repeats. */
static uint8_t *make_text(void)
{
    static uint8_t text[TEXT_BYTES + LONGEST_MATCH];
    uint32_t seed = 7;
    uint32_t word = 0;
    for (size_t i = 0; i < TEXT_BYTES; i++) {
        uint32_t letter = word % 32;
        word = word ? word / 32 : (next_random(&seed) % 300 + 1) * 2654435761U;
        text[i] = letter < 26 && word ? (uint8_t)('a' + letter) : ' ';
    }
    return text;
}

/* A checksum and a word count, a byte at a time. */
uint32_t bytes(uint32_t rounds)
{
    static uint32_t remainders[256];
    for (uint32_t i = 0; i < 256; i++) {
        remainders[i] = i;
        for (int bit = 0; bit < 8; bit++)
            remainders[i] = remainders[i] >> 1 ^ (remainders[i] & 1 ? 0xEDB88320 : 0);
    }
    const uint8_t *text = make_text();
    uint32_t sum = 0;
    for (uint32_t round = 0; round < rounds * 8; round++) {
        for (size_t i = 0; i < TEXT_BYTES; i++)
            sum = remainders[(sum ^ text[i]) & 0xFF] ^ sum >> 8;
        for (size_t i = 1; i < TEXT_BYTES; i++)
            sum += text[i] == ' ' && text[i - 1] != ' ';
    }
    return sum;
}

/* The string instructions, with the short and middling lengths that C libraries give them. */
uint32_t strings(uint32_t rounds)
{
    static uint8_t copy[1024];
    const uint8_t *text = make_text();
    uint32_t seed = 3;
    uint32_t sum = 0;
    for (uint32_t i = 0; i < rounds * 20000; i++) {
        const uint8_t *from = text + next_random(&seed) % (TEXT_BYTES - sizeof copy);
        uint8_t *to = copy;
        size_t count = i % 4 ? 3 + i % 13 : 200;
        __asm__ volatile("rep movsl" : "+S"(from), "+D"(to), "+c"(count) : : "memory");
        to = copy;
        count = 12;
        __asm__ volatile("repne scasb" : "+D"(to), "+c"(count) : "a"(' ') : "memory", "cc");
        sum += (uint32_t)count + copy[i % 12];
        count = i % 100;
        __asm__ volatile("rep stosb" : "+D"(to), "+c"(count) : "a"(i) : "memory");
    }
    return sum;
}

typedef int Compare(const uint32_t *, const uint32_t *);

static int by_value(const uint32_t *a, const uint32_t *b)
{
    return (*a > *b) - (*a < *b);
}

static void quicksort(uint32_t *keys, int count, Compare *compare)
{
    while (count > 1) {
        uint32_t pivot = keys[count / 2];
        int low = 0;
        int high = count - 1;
        while (low <= high) {
            while (compare(&keys[low], &pivot) < 0)
                low++;
            while (compare(&keys[high], &pivot) > 0)
                high--;
            if (low <= high) {
                uint32_t key = keys[low];
                keys[low++] = keys[high];
                keys[high--] = key;
            }
        }
        quicksort(keys, high + 1, compare);
        keys += low;
        count -= low;
    }
}

/* Calls through a pointer, and branches that cannot be predicted. */
uint32_t sort(uint32_t rounds)
{
    static uint32_t keys[KEYS];
    Compare *volatile compare = by_value;
    uint32_t seed = 5;
    uint32_t sum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < KEYS; i++)
            keys[i] = next_random(&seed);
        quicksort(keys, KEYS, compare);
        sum += keys[round % KEYS];
    }
    return sum;
}

typedef struct Node {
    struct Node *children[2];
    uint32_t key;
} Node;

static uint32_t weigh(const Node *node, uint32_t depth)
{
    if (!node)
        return depth;
    return weigh(node->children[0], depth + 1) + weigh(node->children[1], depth + 1);
}

/* Chasing pointers, as a compiler does. */
uint32_t tree(uint32_t rounds)
{
    static Node nodes[KEYS];
    uint32_t seed = 9;
    uint32_t sum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        Node *root = NULL;
        for (Node *node = nodes; node < nodes + KEYS; node++) {
            *node = (Node){.key = next_random(&seed)};
            Node **place = &root;
            while (*place)
                place = &(*place)->children[node->key > (*place)->key];
            *place = node;
        }
        sum += weigh(root, 0);
    }
    return sum;
}

/* The match finder of an LZ77 compressor: hashing, chains and short comparisons. */
uint32_t compress(uint32_t rounds)
{
    static uint16_t latest[HASH_SLOTS];
    static uint16_t earlier[TEXT_BYTES];
    const uint8_t *text = make_text();
    uint32_t saved = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        for (uint32_t at = 1; at < TEXT_BYTES; at++) {
            uint32_t slot = (text[at] * 961U + text[at + 1] * 31U + text[at + 2]) % HASH_SLOTS;
            earlier[at] = latest[slot] < at ? latest[slot] : 0;
            latest[slot] = (uint16_t)at;
            uint32_t best = 0;
            for (uint32_t from = earlier[at], tries = 4; from && tries; tries--) {
                uint32_t length = 0;
                while (length < LONGEST_MATCH && text[from + length] == text[at + length])
                    length++;
                best = length > best ? length : best;
                from = earlier[from];
            }
            saved += best;
        }
    }
    return saved;
}
