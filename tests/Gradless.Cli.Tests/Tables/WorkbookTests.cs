using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Tables;

public class WorkbookTests
{
    private static readonly object[][] Line = [["t", "y"], [1, 2.5], [2, 4.5], [3, 7]];

    [Fact]
    public void OfEqualSheetsTheFirstIsReadWithAWarning()
    {
        object[][] cover = [["Measured in the spring"]],
            data = [["Decay"], [], ["t (s)", "y"], [0, 1.234], [0.1, "#N/A"], [0.2, "2.5"], [0.3, "x"]];
        var table = Read(Workbooks.Of(cover, data[..^1], data));

        Assert.Equal([0, 0.1, 0.2], table.Find("t")!.Numbers());
        Assert.Equal([1.234, double.NaN, 2.5], table.Find("y")!.Numbers());
        Assert.Equal("1.234", table.Find("y")!.Texts()[0]);
        Assert.Matches("Only 'Sheet2' is read.*--sheet", Assert.Single(table.Warnings));
        Assert.Contains("row 7, column 'y'", Assert.Throws<InputException>(() => Read(Workbooks.Of(data)).Find("y")!.Numbers()).Message);
    }

    [Theory]
    [InlineData(null, "Sheet2")]
    [InlineData("sheet1", "Sheet1")]
    [InlineData("1", "Sheet1")]
    public void TheSheetIsTheOneAskedForOrTheOneWithTheNames(string? wanted, string read)
    {
        var table = Read(Workbooks.Of([["gain", "y"], [1, 2], [3, 4]], Line), wanted);
        Assert.Equal(read, table.SheetName);
        Assert.Empty(table.Warnings);
    }

    [Fact]
    public void ASheetThatIsNotThereIsRefused()
    {
        Assert.EndsWith("are 'Sheet1', 'Sheet2'.", Assert.Throws<InputException>(() => Read(Workbooks.Of(Line, Line), "Run")).Message);
        Assert.Contains("is text", Assert.Throws<InputException>(() => Read("t,y\n1,2\n"u8.ToArray(), "Run")).Message);
    }

    [Fact]
    public void HiddenRowsAreReadWithAWarning()
    {
        var table = Read(Workbooks.OfXml([Workbooks.RowsOf(Line).Replace("<row r='3'", "<row r='3' hidden='1'")]));
        Assert.Equal(3, table.RowCount);
        Assert.Equal("In data.xlsx, row 3 is hidden, but is read.", Assert.Single(table.Warnings));
    }

    [Theory]
    [InlineData("0", 1)]
    [InlineData("", 1)]
    [InlineData("4", 0)]
    public void FormulasThatWereNeverCalculatedGetAWarning(string result, int warnings) => Assert.Equal(
        warnings,
        Read(Workbooks.Of([["t", "y"], [0, ("2*A2", "0")], [2, ("2*A3", result)]])).Warnings.Count(each => each.Contains("stored result")));

    [Fact]
    public void TheStrictFormatIsRead() =>
        Assert.Equal([2.5, 4.5, 7], Read(Workbooks.OfXml([Workbooks.RowsOf(Line)], isStrict: true)).Find("y")!.Numbers());

    [Fact]
    public void DatesTimesAndPercentagesSayTheirUnit()
    {
        var table = Read(Workbooks.Of([
            ["day", "at", "y"],
            [(45292.0, Workbooks.Date), (0.25, Workbooks.Time), (0.03, Workbooks.Percent)],
            [(45294.5, Workbooks.Date), (0.5, Workbooks.Time), (0.07, Workbooks.Percent)]]));

        Assert.Equal([[0, 2.5], [21600, 43200], [0.03, 0.07]], table.Columns.Select(column => column.Numbers()));
        Assert.Equal(
            ["in days since 2024-01-01", "in seconds since 00:00:00", "as fractions: 1% is 0.01"],
            table.Columns.Select(column => column.Meaning));
    }

    [Theory]
    [InlineData("<row r='1048576'><c r='XFD1048576' s='1'/></row>")]
    [InlineData("<row r='5002'><c r='XFD5002' t='inlineStr'><is><t>stray</t></is></c></row>")]
    public void ACellFarAwayCostsLittleMemory(string far)
    {
        byte[] content =
            Workbooks.OfXml([Workbooks.RowsOf([Line[0], .. Enumerable.Range(0, 5000).Select(t => new object[] { t, 1 })]) + far]);
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Equal(5000, Read(content).Find("y")!.Numbers().Length);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100 << 20);
    }

    [Fact]
    public void ContentInTheLastCellIsRefusedWithItsPlace() => Assert.Contains(
        "reach to row 1048576 and column 16384",
        Assert.Throws<InputException>(
            () => Read(Workbooks.OfXml([Workbooks.RowsOf(Line) + "<row r='1048576'><c r='XFD1048576'><v>1</v></c></row>"]))).Message);

    private static Table Read(byte[] content, string? sheet = null) =>
        Table.Parse(content, "data.xlsx", new() { Names = ["t", "y"], Sheet = sheet });
}
