using Gradless.Cli.Tests.Tables;

namespace Gradless.Cli.Tests.Fits;

/// <summary>What a fit says of its data.</summary>
public sealed class DataUseTests : Sandbox
{
    private const string Growth =
        "Culture B\nflask,Date,Cover\n#1,2024-03-01,3%\n#2,2024-03-03,7%\n#3,2024-03-04,\n#4,2024-03-08,17%\nMean,,9%\n";
    private const string Line = "'Cover = a*Date + b' --data data.csv --start a=1 b=0";

    [Fact]
    public async Task TheTerminalTheJsonAndTheReportStateTheRowsAndTheColumns()
    {
        Write("data.csv", Growth);

        var (text, json) = ((await Run($"fit {Line} --report fit.html")).Expect(0), (await Run($"fit {Line} --json")).Expect(0));

        Assert.Equal(0.02, json["point.a"], 1e-9);
        Assert.Equal((3, 2, 3), (json["data.0.rows"], json["data.0.columns.Date.column"], json["data.0.columns.Cover.column"]));
        Assert.Equal("in days since 2024-03-01", json.At("data.0.columns.Date.readAs").GetString());
        foreach (string shown in new[] { text.Output, File.ReadAllText(PathOf("fit.html")) })
        {
            Assert.All(["3 of the 4 rows of data.csv", "in days since 2024-03-01", "column 3"], fact => Assert.Contains(fact, shown));
        }
    }

    [Fact]
    public async Task CheckListsEveryLineThatIsLeftOut()
    {
        Write("data.csv", Growth + string.Concat(Enumerable.Repeat("# a remark\n", 30)));

        var (text, json) = ((await Run($"check {Line}")).Expect(0), (await Run($"check {Line} --json")).Expect(0));

        Assert.Matches(
            "line 1 +above the table +Culture B\nline 5 +no number under 'Cover' +#3,2024-03-04\nline 7 +a total or a statistic +Mean,,9%\n"
            + "lines 8 to 37 +a comment",
            text.Output);
        Assert.Equal(
            [1, 5, .. Enumerable.Range(7, 31)],
            json.At("data.0.leftOut").EnumerateArray().Select(each => each.GetProperty("line").GetInt32()));
    }

    [Theory]
    [InlineData("Time (s),T (K),y", "y = a*t", "t is taken as column 2 of data.csv, 'T (K)'", "For 'Time (s)', write Time.")]
    [InlineData("f,-Im(Z)/Ohm,y", "y = a*Im_Z", "'-Im(Z)/Ohm', whose numbers are used as they stand", "write minus_Im.")]
    [InlineData("f,-Im(Z)/Ohm,y", "y = a*Im", "'-Im(Z)/Ohm', whose numbers are used as they stand", "write minus_Im.")]
    [InlineData("x,pi,y", "y = a*pi*x", "not as the constant", "π")]
    [InlineData("x,e,y", "y = e^(-a*x)", "error: e could be the constant, or column 2", "exp(...)")]
    [InlineData("y,Z',Z''", "y = a*Z", "error: ", "Write Z_p or Z_pp.")]
    [InlineData("y,Z',Z''", "y = a*Zim", "error: ", "Z_p, Z_pp")]
    public async Task ANameThatMayMeanSomethingElseIsRefusedOrWarnedOf(string header, string formula, string finding, string advice)
    {
        Write("data.csv", $"{header}\n1,300,2\n2,310,4.1\n3,305,5.9\n");
        string errors = (await Run($"fit '{formula}' --data data.csv --start a=1")).Errors;
        Assert.All([finding, advice], words => Assert.Contains(words, errors));
    }

    [Theory]
    [InlineData("T,Y,X", "y = a*t + x")]
    [InlineData("f,-Im(Z)/Ohm,y", "y = a*minus_Im_Z")]
    [InlineData("x,e,y", "y = a*x + 0*e^2")]
    public async Task APlainMatchNeedsNoWarning(string header, string formula)
    {
        Write("data.csv", $"{header}\n1,300,2\n2,310,4.1\n3,305,5.9\n");
        Assert.Empty((await Run($"check '{formula}' --data data.csv --start a=1")).Expect(0).Errors);
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData("--sheet Sheet3", 3)]
    public async Task TheSheetIsFoundByTheColumnsAndNotByTheVariables(string option, double slope)
    {
        File.WriteAllBytes(PathOf("data.xlsx"), Workbooks.Of(
            [["a", "b", "t"], [1, 2, 3], [4, 5, 6]], [["t", "y"], [1, 3], [2, 5], [4, 9]], [["t", "y"], [1, 4], [2, 7], [4, 13]]));
        Assert.Equal(slope, (await Run($"fit y=a*t+b --data data.xlsx --start a=1 b=0 --json {option}")).Expect(0)["point.a"], 1e-8);
    }
}
