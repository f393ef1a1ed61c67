using System.Text;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Tables;

/// <summary>Files with more in them than a header and its numbers. A slash separates lines.</summary>
public class OrdinaryFileTests
{
    [Theory]
    [InlineData("id,t,y / a,1,3 / b,2,5 / c,4,9 / Mean,2.33,5.67 / SD,1.5,3.1", "left out: 'Mean', 'SD'")]
    [InlineData("id t y / a 1 3 / b 2 5 / c 4 9 / N 3 3 / Mittelwert 2.33 5.67", "left out: 'N', 'Mittelwert'")]
    [InlineData("id,t,y / Total,7,17 / a,1,3 / b,2,5 / c,4,9", "row 2 seems to be a total")]
    [InlineData("id,t,y / a,1,3 / b,2,5 / Subtotal,3,8 / c,4,9 / Subtotal,4,9", "row 4 seems to be a total", 2)]
    [InlineData("t,y / 1,3 / 2,5 / 4,9 /  / 7,17", "row 6 seems to be a total")]
    [InlineData("t,y / 1,3 / 2,5 / 4,9 /  / 2.333,5.667 / 1.528,3.055", "rows 6, 7 seem to be totals")]
    [InlineData("site,id,t,y / n,a,1,3 / n,b,2,5 / n,Mean,1.5,4 / s,c,4,9", "row 5 may be a total", 2)]
    [InlineData("site,t,y / North,1,3 / North,2,5 / North Total,3,8 / South,4,9", "row 4 seems to be a total", 2)]
    [InlineData("t,y,note / 1,3, / 2,5, / 4,9, / 7,17,sum", "left out: 'sum'")]
    [InlineData("kind,t,y / total,1,3 / total,2,5 / total,4,9", null)]
    [InlineData("n,t,y / 1,1,3 / 2,2,5 / 3,4,9 / Slope,2,0.1", "From row 5 on")]
    [InlineData("t,y / 1,3 / 2,5 / 4,9 /  / ,u,v / 0,1,1 / 1,2,1", "has 2 tables")]
    [InlineData("id,t,y / a,1,3 / b,2,5 / c,4,9 /  / Mean,2,6 / 95% CI,2,3 / IQR,1,1", "rows 6, 7, 8 seem to be totals")]
    [InlineData("id,t,y,note / #1,1,3,new / #2,2,5, / #3,4,9,", null)]
    [InlineData("id,t,y / C,1,3 / H,2,5 / N,4,9", "row 4 may be a total or a statistic, but is read")]
    [InlineData("id,t,y / ND,1,3 / SD,2,5 / TN,4,9", null)]
    [InlineData("id,t,y / a,1,3 / !b,2,5 / %c,4,9", "rows 3, 4 begin like comments, but are read")]
    [InlineData("id,t,y / #1,1,3 / #2,2,5 / #3,4,9", null)]
    [InlineData("#,t,y / #1,1,3 / #2,2,5 / #3,4,9", null)]
    [InlineData("id t y / #1 1 3 / # a remark / #2 2 5 / #3 4 9", null)]
    [InlineData("t,y / 1,3 / 2,5 / #3,70 / 4,9", "row 4 looks like data, but is left out")]
    [InlineData("t y / 1 3 / WARNING: step 2 is too small / 2 5 / 4 9", "row 3 seems to be a remark")]
    [InlineData("t,y / 1,3 / 2,5 / 4,9 /  / u,v / 1,1 / 2,1 / 3,1 / 4,1 / 5,1", "The one from row 1 is read, and not the one from row 6")]
    [InlineData("u,v,w / 1,1,0 / 2,1,0 / 3,1,0 / 4,1,0 / 5,1,0 / t,y / 1,3 / 2,5 / 4,9", "The one from row 7 is read")]
    [InlineData("# t y / 1 3 / 2 5 / 4 9 /  / # u v / 1 1 / 2 1 / 3 1 / 4 1", "has 2 tables")]
    [InlineData("Run 1 / t y / 1 3 / 2 5 /  / Run 2 / t y / 4 9", "repeats its header in row 7")]
    [InlineData("t,y / yr,psi / 1,3 / 2,5 / 4,9", null)]
    [InlineData("t,y / fortnight,furlong / 1,3 / 2,5 / 4,9", null)]
    [InlineData("t,y / -,- / 1,3 / 2,5 / 4,9", null)]
    [InlineData("t,y,450,600 / 1,3,0,0 / 2,5,0,0 / 4,9,0,0", null)]
    [InlineData("Scan 12 /  / t y 450 600 / 1 3 0 0 / 2 5 0 0 / 4 9 0 0", null)]
    [InlineData("\"t\" \"y\" / \"1\" 1 3 / \"2\" 2 5 / \"7\" 4 9", null)]
    [InlineData("\"t\",\"y\" / \"1\",1,3 / \"2\",2,5 / \"3\",4,9", null)]
    [InlineData("   t  y / 0  1  3 / 1  2  5 / 7  4  9", null)]
    [InlineData("t\ty / 1\t1\t3 / 2\t2\t5 / 3\t4\t9", "one name fewer")]
    [InlineData("when t y / 2024-01-01 10:00:00 1 3 / 2024-01-01 11:00:00 2 5 / 2024-01-01 12:00:00 4 9", null)]
    [InlineData("date time t y / 2024-01-01 10:00:00 1 3 / 2024-01-01 11:00:00 2 5 / 2024-01-01 12:00:00 4 9", null)]
    [InlineData(
        "\"TOA5\",\"Mast\",\"CR1000\",\"4711\",\"CR1000.Std.32\",\"CPU:mast.CR1\",\"815\",\"Hourly\""
        + " / \"TIMESTAMP\",\"RECORD\",\"t\",\"y\" / \"TS\",\"RN\",\"Deg C\",\"Volts\" / \"\",\"\",\"Avg\",\"Smp\""
        + " / \"2024-01-01 01:00:00\",0,1,3 / \"2024-01-01 02:00:00\",1,2,5 / \"2024-01-01 03:00:00\",2,4,9",
        null)]
    public void TheDataAreFoundAndEachGuessIsTold(string text, string? warning, int warnings = 1)
    {
        var table = Parse(text);

        Assert.Equal([[1, 2, 4], [3, 5, 9]], [table.Find("t")!.Numbers(), table.Find("y")!.Numbers()]);
        Assert.Equal(warning is null ? 0 : warnings, table.Warnings.Count);
        Assert.Contains(warning ?? "", string.Join('\n', table.Warnings));
    }

    [Theory]
    [InlineData("2024-02-28 / 2024-03-01T12:00 / NA", "in days since 2024-02-28", 2.5)]
    [InlineData("28.02.2024 / 1.3.2024", "in days since 2024-02-28", 2)]
    [InlineData("2/28/24 6:00 AM / 3/1/24 6:00 PM", "in days since 2024-02-28 06:00:00", 2.5)]
    [InlineData("01/02/2024 / 13/02/2024", "in days since 2024-02-01", 12)]
    [InlineData("28-Feb-24 / March 1, 2024", "in days since 2024-02-28", 2)]
    [InlineData("2024-03-31T00:00:00+01:00 / 2024-03-31T13:00:00+02:00", "in days since 2024-03-30 23:00:00", 0.5)]
    [InlineData("00:00:00 / 26:01:30.5", "in seconds since 00:00:00", 93690.5)]
    [InlineData("0:00.0 / 1:30.5", "in seconds since 00:00:00", 90.5)]
    [InlineData("0 / 7 %", "as fractions: 1% is 0.01", 0.07)]
    public void DatesTimesAndPercentagesAreNumbersInAStatedUnit(string cells, string meaning, double second)
    {
        var table = Parse($"y;t / 1;{cells.Replace(" / ", " / 2;")}");

        Assert.Equal([0, second], table.Find("t")!.Numbers()[..2]);
        Assert.Equal(meaning, table.Find("t")!.Meaning);
        Assert.Empty(table.Warnings);
    }

    [Theory]
    [InlineData("t;y / 0:00;1 / 1:30;2", 5400, "hours and minutes")]
    [InlineData("t;y / 23:59:00;1 / 23:59:30;1 / 00:00:30;2", 86430, "the next day")]
    [InlineData("t;y / 1.125;1 / 2.375;2", 2.375, "with a decimal point")]
    public void AGuessAtACellIsTold(string text, double last, string warning)
    {
        var table = Parse(text);
        Assert.Equal(last, table.Find("t")!.Numbers()[^1]);
        Assert.Contains(warning, Assert.Single(table.Warnings));
    }

    [Fact]
    public void ACellWithBothMarksSettlesItsColumn() =>
        Assert.Equal([2500, 1250.5], Parse("t;y / 1;2.500 / 2;1.250,5").Find("y")!.Numbers());

    [Fact]
    public void AFirstRowThatMayBeAHeaderIsToldOf() =>
        Assert.Contains("row 1 is read as data", Assert.Single(Parse("nm,400,450 / a,1,2 / b,2,3").Warnings));

    [Fact]
    public void ColumnsOfDatesCountFromOneDay()
    {
        var table = Parse("t,y,n / 2024-01-05,2024-01-01,1 / 2024-01-09,2024-01-02,2");
        Assert.Equal([[4, 8], [0, 1]], [table.Find("t")!.Numbers(), table.Find("y")!.Numbers()]);
    }

    [Theory]
    [InlineData("t;y / 1;500 / 2;750 / 3;1.000 / 4;1.250 / 5;1.500", "row 4, column 'y': '1.000' could have a decimal mark or grouped")]
    [InlineData("t\ty / 1\t50 / 2\t1.250", "'1.250' could have a decimal mark or grouped")]
    [InlineData("t;y / 1;500 / 2;1,125", "'1,125' could have a decimal mark or grouped")]
    [InlineData("t,y / 1,01/02/2024 / 2,01/03/2024", "could have the day or the month first")]
    [InlineData("t,y / 1,2023-02-28 / 2,2023-02-29", "row 3, column 'y': '2023-02-29' is not a date that exists")]
    [InlineData("t,y / 1,2023-02-28 / 2,45000", "'45000' is not a date")]
    [InlineData("t,y / 1,3% / 2,4", "'4' has no % sign")]
    public void WhatCouldBeTwoNumbersIsRefused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Parse(text).Find("y")!.Numbers()).Message);

    [Fact]
    public void EveryColumnHasANameThatAFormulaCanHold()
    {
        var table = Parse("f/Hz,Z',Z'',-Im(Z)/Ohm,|Z|,y,y,450 / 1,2,3,4,5,6,7,8 / 2,2,3,4,5,6,7,8");

        Assert.Equal(
            ["f", "Z_p", "Z_pp", "minus_Im", "abs_Z", "column6", "column7", "_450"], table.Columns.Select(each => each.FormulaName));
        Assert.Equal(table.Columns, table.Columns.Select(column => table.Find(column.FormulaName)));
    }

    [Fact]
    public void EveryLineThatIsLeftOutHasItsReason() => Assert.Equal(
        [(1, "above the table"), (5, "a comment"), (6, "unused"), (7, "a remark"), (9, "a total or a statistic"), (11, "outside the table"),
            (12, "outside the table")],
        Parse("Decay / t,y / s,V / 1,3 / # paused / 2, / probe moved / 4,9 / Total,12 /  / u,v / 1,2")
            .LeftOut(row => row == 1 ? "unused" : null).Select(each => (each.Line, each.Reason)));

    private static Table Parse(string text) =>
        Table.Parse(Encoding.UTF8.GetBytes(text.Replace(" / ", "\n")), "data.csv", new() { Names = ["t", "y"] });
}
