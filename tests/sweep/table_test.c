/* --params */
#include "support.h"

#define READ "birk sweep kaps --backend portable --steps 1 --params t.csv"

Test(table, reads_what_people_save) {
    static const char *const SAVED[] = {
        "mu,y1\n1500.5,-0.001\n2,1\n",
        "\xef\xbb\xbfmu,y1\r\n1500.5,-1e-3\r\n2,1",
        "MU;Y1\r1500,5;-0,001\r2;1\r",
        "mu\ty1(0)\n1500.5\t\u22121D-3\n2\t1\n",
        "\"mu\", \"y1\"\n \"1500.5\" , \"-.001\"\n+2,1.\n",
        "Runs of mu, May\n\nmu,y1\n\n1500.5,-0.001\n,\n2,1\n\n",
        ",mu,y1\n0,1500.5,-0.001\n1,2,1\n",
        "Unnamed: 0,mu,y1,\n0,1500.5,-0.001,\n1,2,1,\n",
        "# mu  y1\n  1500.5   -0.001\n# a note\n2 1\n",
        "sep=;\nmu;y1\n1.500,5;-0,001\n2;1\n",
        "mu,y1\n\"1,500.5\",-0.001\n2,1\n",
        "caf\xe9\nmu;y1\n1\240500,5;-1E-03\n2;1\n",
    };
    for (int k = 0; k < COUNT(SAVED) + 2; k++) {
        write_file("t.csv", SAVED[k % COUNT(SAVED)]);
        if (k >= COUNT(SAVED))
            shell("iconv -t %s t.csv > u && mv u t.csv", k % 2 ? "UTF-16BE" : "UTF-16");
        finished run = shell(READ " | cut -d, -f1-3");
        cr_expect_str_eq(run.out, "system,mu,y1(0)\n0,1500.5,-0.001\n1,2,1\n", "table %d: %s%s", k,
                         run.out, run.err);
    }
    HAS(shell("printf 'mu\\n0,5\\n' | birk sweep kaps --backend portable --params -").out,
        "\n0,0.5,1,");
}

Test(table, refuses_with_row_column_and_cause) {
    static const char *const CASES[][2] = {
        {"mu,y1\n1,2\n3,\n", "row 3, column 2 (y1): the cell is empty"},
        {"mu,y1\n1\n", "row 2, column 2 (y1): the cell is empty"},
        {"mu,y1\n1,x\n", "row 2, column 2 (y1): 'x' is not a finite number"},
        {"mu\nnan\n", "row 2, column 1"},
        {"mu\n1\n#N/A\n", "row 3, column 1"},
        {"mu\n1\n\"\"\n", "row 3"},
        {"mu;y1\n1,234;2\n", "row 2, column 1 (mu): '1,234' is ambiguous"},
        {"mu;y1\n1.234;0,5\n", "'1.234' is ambiguous"},
        {"mu,y1\n1,5,2\n", "row 2, column 3"},
        {"mu,y11\n1,2\n",
         "row 1, column 2: 'y11' is not a parameter or state of kaps; did you mean 'y1'?"},
        {"title\nnu\n1\n", "row 2, column 1: 'nu'"},
        {"mu,MU\n1,2\n", "repeats column 1"},
        {"mu\n", "no rows of data"},
        {"1,2\n3,4\n", "expected a header"},
        {"mu\n\"1\n", "a quote is not closed"},
        {"mu\n1 2\n", "not a finite number"},
    };
    for (int k = 0; k < COUNT(CASES); k++) {
        write_file("t.csv", CASES[k][0]);
        expect_refusal(2, CASES[k][1], READ);
    }
    write_file("t.csv", "mu;y1\n1,234;2\n");
    HAS(shell(READ " --decimal comma").out, "\n0,1.234,2,");
    HAS(shell(READ " --decimal point").out, "\n0,1234,2,");
    expect_refusal(2, "mu is given twice", READ " --decimal point --set mu=3");
}

Test(table, keeps_labels_as_text) {
    write_file("t.csv", "name,mu\n=1+1,1\n\"a, \"\"b\"\"\nc\",2\nK\xf6ln,3\n");
    const char *out = shell(READ " --keep NAME --vary y1=1,2 --chunk 3").out;
    HAS(out, "system,mu,y1(0),name,t,");
    HAS(out, "\n1,1,2,\"'=1+1\",1,");
    HAS(out, "\n3,2,2,\"a, \"\"b\"\"\nc\",1,");
    HAS(out, "\n4,3,1,K\u00f6ln,1,");
    expect_refusal(2, "has no column 'nme'", READ " --keep nme");
}

Test(table, of_many_rows_goes_through_its_temporary_file) {
    finished run =
        shell("(echo id,mu; seq 60000 | sed 's/.*/row&,&/') > t.csv; " READ
              " --keep id | awk -F, 'NR > 1 && $1 + 1 == $2 && $3 == \"row\" $2' | wc -l");
    cr_expect_str_eq(run.out, "60000\n");
}

Test(table, goes_with_lists_in_set_keep_and_at) {
    write_file("m.ode", "par a,b,c\ny'=a+b+c");
    write_file("t.csv", "c,who,\"x,y\",z\n4,me,1,2\n");
    write_file("times.txt", "time\r\n# hours\r\n0.5\r\n\r\n2\r\n");
    const finished run = shell(
        "birk sweep m.ode --set a=1,b=2 --params t.csv --keep who,z --keep x,y --at times.txt");
    cr_expect(starts_with(run.out, "system,c,who,\"x,y\",z,t,y,status,steps\n0,4,me,1,2,0.5,3.") &&
                  strstr(run.out, ",2,2,1"),
              "%s%s", run.out, run.err);
    expect_refusal(2, "--at bad.txt: row 2",
                   "printf '1\\n2 3\\n' > bad.txt; birk sweep m.ode --at bad.txt");
    expect_refusal(2, "there is no file none.txt", "birk sweep m.ode --at none.txt");
}
