using Gradless.Cli.Formulas;
using Gradless.Cli.Problems;

namespace Gradless.Cli.Tests.Commands;

public sealed class ConstraintTests : Sandbox
{
    private const string Program = "--json -- sh model.sh {x} {y}";

    /// <summary>On the circle x² + y² = c the least x + y is −√(2c), whose slope at c = 2 is −1/2.</summary>
    [Theory]
    [InlineData("minimize x+y", "x^2 + y^2 <= 2", -1, 2, -0.5)]
    [InlineData("minimize x+y", "2 >= x^2 + y^2", -1, 2, -0.5)]
    [InlineData("minimize x+y", "1 <= x^2 + y^2 <= 2", -1, 2, -0.5)]
    [InlineData("minimize x+y", "x^2 + y^2 = 2", -1, 2, -0.5)]
    [InlineData("minimize x+y", "-x^2 >= y^2 - 2", -1, -1, 0.5)]
    [InlineData("maximize x+y", "x^2 + y^2 ≤ 2", 1, 2, 0.5)]
    [InlineData("minimize x+y", "max(abs(x), abs(y)) <= 1", -1, 1, -2)]
    public async Task ALimitIsReportedWithWhatRelaxingItWouldGain(string command, string limit, double x, double value, double multiplier)
    {
        var run = (await Run($"{command} --subject-to '{limit}' --start x=0.5 y=-3 --json")).Expect(0);
        Assert.Equal(x, run["point.x"], 1e-3);
        Assert.Equal(limit, run.At("constraints.0.text").GetString());
        Assert.Equal(value, run["constraints.0.value"], 1e-3);
        Assert.Equal(multiplier, run["constraints.0.multiplier"], 1e-2);
        Assert.True(run.At("feasible").GetBoolean() && run.At("constraints.0.active").GetBoolean());
    }

    [Theory]
    [InlineData("s <= 1")]
    [InlineData("max(abs(s)) <= 1")]
    [InlineData("1 - max(s) >= 0")]
    public async Task ALimitOnAListHoldsForEachElementAndIsReportedAsOne(string limit)
    {
        WriteList();
        var run = (await Run($"minimize mass --subject-to '{limit}' --subject-to mass<=100 --start x=1 y=1 {Program}")).Expect(0);
        Assert.Equal(5, run["value"], 1e-5);
        Assert.All(run.At("outputs.s").EnumerateArray(), element => Assert.InRange(element.GetDouble(), 0.99, 1));
        Assert.Equal(5, Math.Abs(run["constraints.0.multiplier"]), 0.05);
        Assert.Equal(
            (2, false, 0),
            (run.At("constraints").GetArrayLength(), run.At("constraints.1.active").GetBoolean(), run["constraints.1.multiplier"]));
    }

    [Fact]
    public async Task AChangedLimitKeepsTheEvaluations()
    {
        WriteList();
        await Run($"minimize mass --subject-to s<=1 --start x=1 y=1 --journal run.jsonl {Program}");
        var run = (await Run($"minimize mass --subject-to s<=1.25 --start x=1 y=1 --journal run.jsonl {Program}")).Expect(0);
        Assert.Equal(4, run["value"], 1e-5);
        Assert.Equal(run["evaluations"], LinesOf("calls").Distinct().Count());
        Assert.Equal(run["evaluations"], LinesOf("calls").Length);
    }

    [Fact]
    public async Task NoPointBreaksALimitOnTheVariablesAlone()
    {
        WriteModel(Print("($1 - 5)^2 + ($2 - 1)^2"));
        var run = (await Run($"minimize --subject-to '0.5 <= x/y <= 2' --start x=1 y=1 --journal run.jsonl {Program}")).Expect(0);
        Assert.Equal(2.2, run["point.y"], 1e-3);
        Assert.All(Recorded(), each => Assert.InRange(each.Point[0] / each.Point[1], 0.5, 2));
    }

    [Fact]
    public async Task WithNoFeasiblePointTheLimitsAtFaultAreShown()
    {
        const string command = "minimize x^2 --subject-to x^2+y^2<=1 --subject-to x>=3 --subject-to y<=9 --start x=0 y=0";
        var run = (await Run($"{command} --json")).Expect(1);
        Assert.Equal(("infeasible", false), (run.Status, run.At("feasible").GetBoolean()));
        Assert.Matches(@"violated\ny<=9 +\S+ +met\n", (await Run(command)).Expect(1).Output);
    }

    [Fact]
    public async Task AnEqualityHasAToleranceThatCanBeSet()
    {
        Write("study.toml", "formula = 'x^2 + y^2'\nvariables = { x = 3, "
            + "y = 1 }\n[minimize]\nsubject-to = ['x*y = 1']\nequality-tolerance = 1e-11");
        var run = (await Run("minimize study.toml --json")).Expect(0);
        Assert.Equal(1e-11, run["constraints.0.tolerance"]);
        Assert.Equal(1, run["point.x"] * run["point.y"], 1e-11);
    }

    [Theory]
    [InlineData("minimize max(x^2+y^2,(x-2)^2+y^2)", 1)]
    [InlineData("maximize min(-x^2-y^2,-(x-2)^2-y^2)", -1)]
    [InlineData("minimize 3+2*max(abs(x+y),abs(x-2),abs(x-y))", 5)]
    public async Task AWorstCaseIsSolvedAtItsKink(string command, double value)
    {
        var run = (await Run($"{command} --start x=5 y=3 --journal run.jsonl --json")).Expect(0);
        Assert.Equal(value, run["value"], 1e-7);
        Assert.Contains(run["value"], Recorded().Select(each => each.Value));
    }

    [Theory]
    [InlineData("max(abs(r))", "LargestAbsolute", 3)]
    [InlineData("max(max(abs(r)), x) / 2", "Largest", 7)]
    [InlineData("-min(r)", "Largest", 3)]
    [InlineData("mean((r - x)^2)", "Squares", 3)]
    [InlineData("sum(abs(r))", "Absolute", 3)]
    [InlineData("min(r)", "Single", 1)]
    [InlineData("max(r)^2 + x", "Single", 1)]
    public void AnObjectiveIsTakenApartIntoTermsOfTheSameValue(string text, string aggregate, int count)
    {
        static BoundFormula Bind(Formula formula) => formula.Bind(_ => new(0, 3, IsList: true));

        var objective = Formula.Parse(text, new(["x"]) { Outputs = [] });
        var problem = new Problem(Terms.Of(objective, maximize: false, variables: 1, Bind), [], maximize: false, Bind);
        Assert.Equal((aggregate, count), ($"{problem.Roles.Aggregate}", problem.Roles.Terms));
        Assert.Equal(Bind(objective).Evaluate([2], [1, -4, 3]), problem.ValueOf(problem.ValuesAt([2], [1, -4, 3])), 1e-14);
    }

    [Theory]
    [InlineData("--subject-to x", "compares nothing")]
    [InlineData("--subject-to 1<=2", "depends on no variable")]
    [InlineData("--subject-to 2<=x<=1", "above its upper")]
    [InlineData("--subject-to 1<=x>=0", "LOW <= VALUE <= HIGH")]
    [InlineData("--subject-to x<=z", "In the limit at column 4")]
    [InlineData("--subject-to x<=1 --equality-tolerance 1", "there is none")]
    [InlineData("--subject-to x=1 --equality-tolerance -1", "not be negative")]
    [InlineData("--subject-to x<=1 --method frame-cg", "only the adaptive method takes constraints")]
    public async Task ABadLimitIsRefused(string options, string words) =>
        (await Run($"minimize x^2 --start x=1 {options}")).ExpectRefusal(words);

    /// <summary>With s ≤ c the lightest is 5/c.</summary>
    private void WriteList() =>
        WriteModel($"echo $1 $2 >> calls; echo mass = $({Print("sqrt($1^2) + sqrt($2^2)")}); "
            + $"echo s = $({Print("2 / sqrt($1^2)")}) $({Print("3 / sqrt($2^2)")})");
}
