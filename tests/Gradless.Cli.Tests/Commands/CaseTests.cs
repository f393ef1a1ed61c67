namespace Gradless.Cli.Tests.Commands;

public sealed class CaseTests : Sandbox
{
    private const string Design = "minimize mass --subject-to 'stress <= 2' --cases loads.csv --start t=8 --bounds t=0.5: --json";
    private const string Model = "-- sh model.sh {t} {load}";

    public CaseTests()
    {
        Write("loads.csv", "name,load (kN)\ncalm,4\nstorm,10\nfull load,6\n");
        WriteModel($"""
            echo "$1 $2" >> "$here/calls"
            printf 'mass = '; {Print("3 * $1")}
            printf 'stress = '; {Print("$2 / $1")}
            """);
    }

    [Fact]
    public async Task TheDesignHoldsInEveryCaseAndNamesTheOneThatGoverns()
    {
        var run = (await Run($"{Design} --workers 3 --report run.html --journal run.jsonl {Model}")).Expect(0);
        Assert.Equal(15, run["value"], 1e-4);
        Assert.Equal(("storm", 3 * run["evaluations"]), (run.At("constraints.0.case").GetString(), run["runs"]));
        Assert.Equal(LinesOf("calls").Length, run["runs"]);
        Assert.Equal([0.8, 2, 1.2], run.At("outputs.stress").EnumerateArray().Select(each => Math.Round(each.GetDouble(), 4)));
        Assert.All([">storm<", ">stress[calm]<"], text => Assert.Contains(text, File.ReadAllText(PathOf("run.html"))));
        Assert.Contains("stress[full load]", (await Run("report run.jsonl --csv")).Output);
    }

    [Theory]
    [InlineData("max(stress) <= 2", 5, "storm")]
    [InlineData("stress[calm] <= 2", 2, "calm")]
    [InlineData("stress[full load] <= load[calm]", 1.5, "full load")]
    [InlineData("stress <= load^2/8", 2, "calm")]
    [InlineData("mean(stress) <= 2", 10 / 3.0, null)]
    public async Task AConstraintMayUseOneCaseOrTheColumns(string constraint, double thickness, string? governing)
    {
        var run = (await Run($"{Design.Replace("stress <= 2", constraint)} {Model}")).Expect(0);
        Assert.Equal((Math.Round(thickness, 4), governing), (Math.Round(run["point.t"], 4), run.At("constraints.0.case").GetString()));
    }

    [Fact]
    public async Task AddingOrChangingACaseKeepsTheOtherRuns()
    {
        string command = $"{Design} --journal run.jsonl {Model}";
        await Run(command);
        Write("loads.csv", "name,load\nquake,14\ncalm,4\nstorm,11\nfull load,6\n");
        int before = LinesOf("calls").Length;
        var run = (await Run(command)).Expect(0);
        string[] calls = LinesOf("calls");
        Assert.Equal(["14", "11"], calls[before..(before + 2)].Select(call => call.Split(' ')[1]));
        Assert.Equal(calls.Distinct(), calls);
        Assert.Equal((21, calls.Length, "quake"), (Math.Round(run["value"], 4), run["runs"], run.At("constraints.0.case").GetString()));
        Assert.Equal(run.Output, (await Run(command)).Output);
    }

    [Fact]
    public async Task ANewCaseThatFailsAtTheLastResultBeginsAtTheStart()
    {
        string command = $"{Design} --journal run.jsonl {Model}";
        await Run(command);
        File.AppendAllText(PathOf("loads.csv"), "quake,14\n");
        File.AppendAllText(PathOf("model.sh"), """awk "BEGIN { exit ($2 / $1 > 2.5) }" """);
        Assert.Equal(21, (await Run(command)).Expect(0)["value"], 1e-3);
    }

    [Fact]
    public async Task AFailureAtTheStartNamesItsCaseAndLosesNoOtherRun()
    {
        string model = File.ReadAllText(PathOf("model.sh")), command = $"{Design} --journal run.jsonl {Model}";
        Write("model.sh", model + "[ $2 != 10 ]");
        Assert.Contains("The first evaluation failed: in case storm, it exited with code 1", (await Run(command)).Expect(1).Errors);
        Write("model.sh", model);
        (await Run(command)).Expect(0);
        Assert.Single(LinesOf("calls"), "8 4");
    }

    [Fact]
    public async Task AStudyListsItsCasesWhoseListsMayDifferInLength()
    {
        WriteModel("""awk "BEGIN { print \"t v\"; for (t = 0; t <= $2; t++) print t, $1 * t + $3 }" """);
        Write("study.toml", """
            formula = "sum((reached - 5)^2) + peak[short]"
            [variables]
            a = 1
            [cases]
            short = { end = 2, offset = 1, at = 1 }
            long = { end = 4, offset = 0, at = 3 }
            [program]
            command = ["sh", "model.sh", "{=a:.5f}", "{end}", "{offset}"]
            [outputs]
            t = { column = "t" }
            v = { column = "v" }
            reached = "interp(at, t, v)"
            peak = "max(v)"
            """);

        // (a + 1 - 5)^2 + (3a - 5)^2 + 2a + 1 is least at a = 1.8.
        var run = await Run("minimize study.toml --json --journal run.jsonl");
        Assert.Equal((1.8, 8), (Math.Round(run["point.a"], 3), run.At("outputs.v").GetArrayLength()));
        Assert.Equal(run.Output, (await Run("minimize study.toml --json --journal run.jsonl")).Output);
    }

    [Theory]
    [InlineData("stress <= allowed")]
    [InlineData("allowed >= stress")]
    [InlineData("max(stress / allowed) <= 1")]
    public async Task ANumberOfACaseGoesWithEachElementOfItsList(string constraint)
    {
        Write("loads.csv", "name,load,allowed\nfew,2,1\nhot-low,4,1.6\nmany,5,10\n");
        WriteModel("""awk "BEGIN { print \"stress\"; for (i = 1; i <= $2; i++) printf \"%.17g\n\", i / $1 }" """);
        Write("study.toml", """
            [variables]
            t = { start = 8, lower = 0.5 }
            [program]
            command = ["sh", "model.sh", "{t}", "{load}"]
            [outputs]
            stress = { column = "stress" }
            """);
        var run = (await Run($"minimize t study.toml --subject-to '{constraint}' --cases loads.csv --journal run.jsonl --json")).Expect(0);
        Assert.Equal((2.5, "hot-low"), (Math.Round(run["point.t"], 4), run.At("constraints.0.case").GetString()));
        Assert.Equal(constraint.Contains("max") ? 1 : 1.6, run["constraints.0.value"], 1e-4);
        Assert.Contains(",false,", (await Run("report run.jsonl --csv")).Output);
    }

    [Fact]
    public async Task NoPointBeginsWhileEveryWorkerHasACase()
    {
        // The start and one more point run. That one outlasts the time limit, before any of its cases frees a worker.
        File.AppendAllText(PathOf("model.sh"), "[ $1 = 8 ] || sleep 4");
        await Run($"derive stress --cases loads.csv --at t=8 --step 1 --workers 3 --max-time 3 {Model}");
        Assert.InRange(LinesOf("calls").Length, 3, 6);
    }

    [Fact]
    public async Task TextStaysTextAndAFileThatItNamesIsFound()
    {
        Write("grids/fine $(x).txt", "3\n");
        Write("loads.csv", "name;mesh;gain\nA/1;grids/fine $(x).txt;1,5\n");
        WriteModel($"""n=$(cat "$2"); {Print("($1 - $n * $3)^2")}""");
        var run = await Run("minimize --cases loads.csv --start x=1 --keep best --json -- sh model.sh {x} {mesh} {gain}");
        Assert.Equal(4.5, run.Expect(0)["point.x"], 1e-5);
        Assert.Equal([run.At("folder").GetString()], Directory.GetDirectories(PathOf("gradless-work")));
    }

    [Fact]
    public async Task CasesWithoutTextGoByTheirIds()
    {
        Write("loads.csv", "id,load\n2,4\n1,10\n");
        var run = (await Run($"{Design.Replace("stress <=", "stress[1] <=")} {Model}")).Expect(0);
        Assert.Equal((5, "1"), (Math.Round(run["point.t"], 4), run.At("constraints.0.case").GetString()));
        Assert.Empty(run.At("warnings").EnumerateArray());
    }

    [Fact]
    public async Task TextAmongNumbersIsPointedOut()
    {
        Write("loads.csv", "grade,name,load,share\nA,calm,4,40%\nA,storm,(10),5%\n");
        var run = await Run($"check mass --cases loads.csv --start t=8 {Model}");
        Assert.Contains("row 3, column 'load': '(10)' is no number", run.Errors);
        Assert.Contains("'40%' is read, and given to a program, as 0.4.", run.Errors);
        Assert.Contains("mass[storm]", run.Output);
    }

    [Theory]
    [InlineData("stress[storm] <= load", 1, "which is the list of one case")]
    [InlineData("max(stress) <= load", 0, "To hold each case to its own")]
    [InlineData("mass <= load", 0, "The program gives load, but in the formulas that is a column")]
    public async Task APairingThatIsHardlyMeantIsPointedOut(string constraint, int code, string words)
    {
        WriteModel("echo mass = $1; echo 'stress = [1, 2, 3]'; echo load = 1");
        var run = await Run($"check mass --subject-to '{constraint}' --cases loads.csv --start t=8 {Model}");
        Assert.Contains(words, run.Expect(code).Errors);
    }

    [Fact]
    public async Task ATableThatMayGoOnFromThePageBeforeIsPointedOut()
    {
        WriteModel(@"printf 'STRESS 1\nel s\n1 900\n2 20\n\f\nSTRESS 2\nel s\n3 5\n4 6\n'");
        Write("study.toml", """
            formula = "max(s) + x"
            variables = { x = 0 }
            program = { command = ["sh", "model.sh"] }
            outputs = { s = { after = "STRESS", column = 2 } }
            """);
        Assert.Contains("begins a new page at line 6", (await Run("check study.toml")).Errors);
    }

    [Fact]
    public async Task ACheckShowsEveryCase()
    {
        string shown = (await Run($"check mass --subject-to stress<=1 --cases loads.csv --start t=8 {Model}")).Expect(0).Output;
        Assert.Matches(@"Command in case storm: \S*sh model.sh 8 10\n", shown);
        Assert.Matches(@"stress\[full load\] +0.75 +standard output", shown);
        Assert.Matches(@"1.25 +violated +storm", shown);
    }

    [Fact]
    public async Task AFormulaNeedsNoProgram()
    {
        var run = (await Run("minimize t --subject-to 'load/t <= 2' --cases loads.csv --start t=8 --json")).Expect(0);
        Assert.Equal((5, "storm"), (Math.Round(run["point.t"], 4), run.At("constraints.0.case").GetString()));
    }

    [Theory]
    [InlineData("name,load\na,1\na,2", "stress <= 2", "two cases are called 'a'")]
    [InlineData("name,load\na,1\nb,", "stress <= 2", "Case b has no value for load")]
    [InlineData("name,load\na,1\n\nname,load,note\nb,2,new", "stress <= 2", "Put all rows under one header")]
    [InlineData("name,load\nstorm,1", "stress <= load[Storm]", "not one of the cases, which are storm")]
    [InlineData("name,load,day\na,1,2024-03-01", "stress <= day", "day is a column of loads.csv that holds text")]
    [InlineData("name,load", "stress <= 2", "There is no case")]
    [InlineData("name,Load\na,1\nb,2", "stress <= 2", "write {Load}")]
    [InlineData("name,force\na,1\nb,2", "stress <= 2", "would never reach the program")]
    [InlineData("name,load,t\na,1,1", "stress <= 2", "t is both a column")]
    [InlineData("name,load\nstorm,1", "stress[storn] <= 2", "Did you mean")]
    [InlineData("name,load,most\na,1,2\nb,2,", "stress <= most", "where a formula needs a number")]
    public async Task AMistakeIsFoundBeforeAnythingRuns(string table, string constraint, string words)
    {
        Write("loads.csv", table);
        (await Run($"{Design.Replace("stress <= 2", constraint)} {Model}")).ExpectRefusal(words);
        Assert.Empty(LinesOf("calls"));
    }

    [Fact]
    public async Task TheCurrentSinkLightsItsLedInTheHotCornerWithALowSupply()
    {
        Needs.Program("ngspice");
        CopyIn("samples/corners");
        var run = (await Run("minimize study.toml --json")).Expect(0);
        Assert.Equal("hot-low", run.At("constraints.0.case").GetString());
        Assert.Equal(10e-3, run["outputs.current.2"], 1e-7);
        Assert.Equal(run["outputs.power.1"], run["value"]);
    }
}
