/* Follows a null pointer. In real mode that would overwrite the interrupt vectors unnoticed. */
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name;
    int balance;
} Account;

Account accounts[] = {{"cash", 100}, {"bank", 2500}};

Account *find_account(const char *name)
{
    for (size_t i = 0; i < sizeof accounts / sizeof accounts[0]; i++) {
        if (strcmp(accounts[i].name, name) == 0)
            return &accounts[i];
    }
    return NULL;
}

void deposit(Account *account, int amount)
{
    account->balance += amount;
}

int main(void)
{
    deposit(find_account("cash"), 20);
    deposit(find_account("bnak"), 30);
    printf("%d in all\n", accounts[0].balance + accounts[1].balance);
    return 0;
}
