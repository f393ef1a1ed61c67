namespace Gradless.Cli.Tests.Commands;

public sealed class DiscreteTests : Sandbox
{
    private const string Tubes =
        "name,area (mm2),inertia,grade\nSHS 60x3,660,35,S235\nSHS 40x2,290,7,S355\nSHS 80x4,1170,111,S355\nSHS 50x3,540,19,S235\n";
    private const string Column = "minimize mass --subject-to 'stiffness >= 30' --values s=tubes.csv";
    private const string Model = "-- sh model.sh {s} {s.area} {=s.inertia:.1f} {s.grade}";

    public DiscreteTests()
    {
        Write("tubes.csv", Tubes);
        WriteModel("""
            echo "$1|$2|$3|$4" >> "$here/calls"
            echo "mass = $2, stiffness = $3"
            """);
    }

    [Fact]
    public async Task ARowReachesTheProgramAndEveryResultByName()
    {
        var run = (await Run($"{Column} --start 's=SHS 50x3' --journal run.jsonl --report run.html --json {Model}")).Expect(0);

        Assert.Equal(("SHS 60x3", 660), (run.At("point.s").GetString(), run["value"]));
        Assert.Equal(("SHS 80x4", 1170), (run.At("runnersUp.0.point.s").GetString(), run["runnersUp.0.value"]));
        Assert.Equal("SHS 50x3|540|19.0|S235", LinesOf("calls")[0]);
        Assert.Equal(4, LinesOf("calls").Distinct().Count());
        Assert.Equal("best-choice", run.At("cause").GetString());
        Assert.Contains("s = SHS 80x4", File.ReadAllText(PathOf("run.html")));
        Assert.Contains("\n1,SHS 50x3,540,", (await Run("report run.jsonl --csv")).Output);
        Assert.Contains("SHS 60x3", (await Run($"check --start run.jsonl --values s=tubes.csv mass {Model}")).Expect(0).Output);
    }

    [Fact]
    public async Task AJournalOutlastsNewRowsAndRefusesRowsThatHaveChanged()
    {
        string command = $"{Column} --journal run.jsonl --json {Model}";
        (await Run(command)).Expect(0);

        Write("tubes.csv", Tubes + "SHS 70x2,530,41,S235\n");
        Assert.Equal("SHS 70x2", (await Run(command)).Expect(0).At("point.s").GetString());
        Assert.Equal(5, LinesOf("calls").Length);

        Write("tubes.csv", Tubes.Replace("660", "600") + "SHS 70x2,530,41,S235\n");
        Assert.Contains("s = 'SHS 60x3' (s.area = 660", (await Run(command)).Expect(2).Errors);
    }

    [Fact]
    public async Task AStudyGivesEveryKindOfValues()
    {
        Write("study.toml", """
            formula = '(n-6.4)^2 + (w-3.1)^2 + ln(r/5000)^2 + (t-2.7)^2 + if(alloy = "mild steel", 0, 1) + s.area/s.inertia + (x-n)^2'
            [variables]
            n = { start = 1, integer = true }
            w = { lower = 0.5, upper = 9, step = 1 }
            r = { start = 1000, values = "E12" }
            t = { values = [2, 2.5, 3, 4] }
            alloy = { start = "brass", values = ["mild steel", "brass", "6061"] }
            s = { table = "tubes.csv", start = "SHS 40x2" }
            x = 0
            """);

        var run = (await Run("minimize study.toml --json")).Expect(0);

        Assert.Equal([6, 3.5, 4700, 2.5], "nwrt".Select(name => run[$"point.{name}"]));
        Assert.Equal(("mild steel", "SHS 80x4"), (run.At("point.alloy").GetString(), run.At("point.s").GetString()));
        Assert.Equal(6, run["point.x"], 1e-4);
    }

    [Fact]
    public async Task AStreamGetsNamesAndQuotesThoseWithSpaces()
    {
        Write("stream.sh", "while read -r line; do echo \"$line\" >> lines; echo ${#line}; done\n");

        (await Run("minimize --values 'm=cast iron,oak' n=7 --stream -- sh stream.sh")).Expect(0);

        Assert.Equal(["\"cast iron\" 7", "oak 7"], LinesOf("lines"));
    }

    [Theory]
    [InlineData("{=t:d}", "t=8", 7)]
    [InlineData("{=1000*t:d}", "t=0.008", 0.007)]
    [InlineData("{=t:.1g}", "t=8", 7)]
    public async Task ACoarseFormatMakesItsVariableDiscrete(string placeholder, string start, double best)
    {
        const string Constraints = "--subject-to 'stress <= 150' --subject-to 'ratio <= 35'";
        WriteModel($"""
            printf 'mass = '; {Print("$1 * $2")}
            printf 'stress = '; {Print("6e7 / ($1 * $2 * $2)")}
            printf 'ratio = '; {Print("$2 / $1")}
            """);

        var run = await Run($"minimize mass {Constraints} --start {start} h=300 --json -- sh model.sh {placeholder} {{h}}");

        Assert.Equal(best, run.Expect(0)["point.t"]);
        Assert.Equal(1673.32, run["value"], 0.01);
    }

    [Fact]
    public async Task AFitSaysThatItsErrorsHoldTheDiscreteValuesFixed()
    {
        Write("data.csv", "x,y\n1,2.1\n2,15.8\n3,54.3\n4,127.9\n");

        var run = (await Run("fit 'y = a*x^n' --data data.csv --start a=1 n=1.2 --integer n")).Expect(0);

        Assert.Matches(@"n = 3 +discrete", run.Output);
        Assert.Contains("hold the discrete values fixed", run.Errors + run.Output);
        Assert.Contains("n starts at 1, the allowed value that is nearest to 1.2", run.Errors);
    }

    [Theory]
    [InlineData("minimize s --values s=tubes.csv", "Its numbers are s.area, s.inertia")]
    [InlineData("minimize s.aera --values s=tubes.csv", "s has no column 'aera'")]
    [InlineData("minimize s.grade --values s=tubes.csv", "s.grade is text")]
    [InlineData("minimize 'if(m = \"oke\", 1, 2)' --values m=oak,ash", "m is never 'oke'")]
    [InlineData("minimize --values s=tubes.csv -- echo {s.aera}", "s has no column 'aera'")]
    [InlineData("minimize --values s=tubes.csv -- echo {=s:d}", "s is text")]
    [InlineData("minimize n --start n=1 --integer n --method frame-cg", "takes discrete variables")]
    [InlineData("minimize --values r=E96 --start r=4750 -- echo {=r:.2g}", "has too few digits")]
    [InlineData("minimize r --values r=E96 --start r=0", "a start above 0")]
    [InlineData("maximize n --integer n --start n=1 --subject-to 'n < 5'", "has a strict sign")]
    public async Task AMistakeIsNamed(string line, string message) => Assert.Contains(message, (await Run(line)).Expect(2).Errors);

    [Theory]
    [InlineData("maximize n --values n=1:3:1 --subject-to '0.1*n <= 0.3'", 3)]
    [InlineData("minimize w --values w=0.1:1:0.1 --subject-to '3*w >= 0.9'", 0.3)]
    [InlineData("minimize w --values w=0.1:1:0.1 t=0.1,0.2 --subject-to 'w >= 3*t'", 0.3)]
    [InlineData("minimize ceil(n/10) --integer n --bounds n=1:100", 1)]
    [InlineData("minimize 'if(m = \"A\", (x-1)^2 + 2, (x-5)^2 + 1)' --values m=A,B --start x=1", 1)]
    [InlineData("maximize n+x --integer n --start n=1 x=0 --bounds x=0:0.5 --subject-to 'n <= 2.5'", 2.5)]
    [InlineData("maximize n+x --integer n --start n=1 x=0 --bounds x=0:0.5 --subject-to 'n <= 3'", 3.5)]
    [InlineData("maximize n+x-x^2 --integer n --start n=1 x=0.1 --subject-to 'c <= 3' -- echo c={n}", 3.25)]
    [InlineData("minimize n --integer n --start n=9 x=1 --subject-to 'n*x >= 5' --subject-to 'x^2 <= 3'", 3)]
    [InlineData("minimize s.Area --values s=tubes.csv", 290)]
    [InlineData("minimize (r-500)^2 --values r=E12 --bounds r=0:1000", 900)]
    [InlineData("minimize s.area*d^2 --values s=tubes.csv --start 's=SHS 80x4' d=1 --subject-to 's.inertia^0.1 * d^2 >= 1.6'", 381.9515)]
    public async Task ATrapForTheVerdictEndsAtTheTrueOptimum(string line, double best) =>
        Assert.Equal(best, (await Run(line.Insert("minimize".Length, " --json"))).Expect(0)["value"], 1e-3);

    [Fact]
    public async Task AStrictConstraintOnAnOutputGetsAWarningAtItsLimit() => Assert.Contains(
        "lies exactly on the limit", (await Run("maximize n --values n=1:9:1 --subject-to 'count < 5' -- echo count={n}")).Errors);
}
