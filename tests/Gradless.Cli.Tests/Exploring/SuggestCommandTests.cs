using System.Text;

namespace Gradless.Cli.Tests.Exploring;

public sealed class SuggestCommandTests : Sandbox
{
    private const string Suggest = "suggest yield --maximize --known lab.csv --bounds t=20:90 x=0:1 --json";

    [Theory]
    [InlineData(
        "t,x,yield,note\n30,0.5,61.5,\"dull, grey\"\n40,0.25,failed,\n50,0.75,,", "utf-8", @"^\n(\d\d(\.\d)?,[01](\.\d\d?)?,,\n){2}$")]
    [InlineData("Note;X;T (°C);Yield (%)\r\nblå;0,5;30;61,5\r\n;;;\r\n", "latin1", @"^(;[01](,\d\d?)?;\d\d(,\d)?;\r\n){2}$")]
    [InlineData("\uFEFFt\tx\tyield\r\n30\t50%\t61.5\r\n", "utf-16", @"^(\d\d(\.\d)?\t\d+%\t\r\n){2}$")]
    [InlineData("t   x    yield\n30  0.5  61.5\n", "utf-8", @"^(\S+ \S+ NA\n){2}$")]
    [InlineData("t,x,yield\n", "utf-8", @"^(\S+,\S+,\n){2}$")]
    [InlineData("", "utf-8", @"^t,x,yield\r?\n(\S+,\S+,\r?\n){2}$")]
    public async Task RowsAreAddedInTheFilesOwnFormAndThenCountAsPending(string table, string encoding, string added)
    {
        byte[] before = Encoding.GetEncoding(encoding).GetBytes(table);
        File.WriteAllBytes(PathOf("lab.csv"), before);
        var first = (await Run($"{Suggest} --count 2 --append")).Expect(0);
        byte[] after = File.ReadAllBytes(PathOf("lab.csv"));
        Assert.Equal(before, after[..before.Length]);
        Assert.Matches(added, Encoding.GetEncoding(encoding).GetString(after[before.Length..]));

        var second = (await Run(Suggest)).Expect(0);
        Assert.Matches("[23] pending", second.At("message").GetString());
        Assert.DoesNotContain($"{second.At("suggestions.0")}", first.At("suggestions").EnumerateArray().Select(point => $"{point}"));
    }

    [Fact]
    public async Task TheBestPointIsImpliedFromNamesAndNumbers()
    {
        var rows = from oil in (string[])["rape", "olive, cold"]
                   from t in (int[])[20, 35, 50, 70, 90]
                   select $"\"{oil}\",{t},{(oil == "rape" ? 6000 : 7000) - ((t - 61) * (t - 61))}\n";
        Write("lab.csv", "oil,t,yield\n" + string.Concat(rows));
        Write("oils.csv", "name\nrape\n\"olive, cold\"\n");
        var run = (await Run("suggest yield --maximize --known lab.csv --bounds t=20:90 --values oil=oils.csv --append --json")).Expect(0);
        Assert.Equal("olive, cold", run.At("best.oil").GetString());
        Assert.Equal(61, run["best.t"], 1.5);
        Assert.StartsWith("\"olive, cold\",", LinesOf("lab.csv")[^1]);
    }

    [Fact]
    public async Task AMixtureAddsUp()
    {
        var run = (await Run("suggest taste --bounds a=0:1 b=0:1 c=0.1:1 --subject-to 'a + b + c = 1' --count 6 --json")).Expect(0);
        double[] sums =
            [.. run.At("suggestions").EnumerateArray().Select(point => point.EnumerateObject().Sum(each => each.Value.GetDouble()))];
        Assert.Equal([1, 1, 1, 1, 1, 1], sums.Select(sum => Math.Round(sum, 12)));
    }

    [Theory]
    [InlineData("t,x,yeld\n30,0.5,1\n", "need yield", "'yeld'")]
    [InlineData("t,yield\n30,1\n", "variable x")]
    [InlineData("t,x,yield\n30,0.5,about 3\n", "row 2", "about 3")]
    [InlineData("t,x,yield\n30,0.5,30%\n40,0.5,35\n", "no % sign")]
    public async Task ABadTableIsRefusedAndLeftAlone(string table, params string[] words)
    {
        Write("lab.csv", table);
        (await Run($"{Suggest} --append")).ExpectRefusal(words);
        Assert.Equal(table, File.ReadAllText(PathOf("lab.csv")));
    }
}
