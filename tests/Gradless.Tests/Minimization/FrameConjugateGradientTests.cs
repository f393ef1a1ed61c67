using Gradless.Problems;

namespace Gradless.Tests.Minimization;

public class FrameConjugateGradientTests
{
    public static TheoryData<Basis> Bases => [.. Enum.GetValues<Basis>()];

    [Fact]
    public void TheTestProblemsGiveTheirPublishedValues() =>
        Assert.All(ProblemSets.CheckValues(), check => Assert.Equal(check.Value, check.Problem.Function(check.Point), 1e-9 * check.Value));

    [Fact]
    public void ItAgreesWithThePapersTablesInAggregate()
    {
        (PaperResult Paper, MinimizeResult Ours)[] runs =
            [.. PaperResult.All.Where(paper => paper.Finished).Select(paper => (paper, paper.Rerun()))];
        Assert.InRange(runs.Count(run => run.Paper.IsReachedBy(run.Ours)), 64, 68);
        Assert.InRange(Math.Exp(runs.Average(run => Math.Log((double)run.Ours.Evaluations / run.Paper.Evaluations))), 0.85, 1.10);
    }

    [Theory]
    [MemberData(nameof(Bases))]
    public void ItEndsOnThePapersTestWithThePapersFigures(Basis basis)
    {
        MinimizeResult result = Run(Calls.Rosenbrock, [-1.2, 1], basis);
        Assert.Equal(MinimizeStatus.Converged, result.Status);
        Near.All([1, 1], result.Point, 1e-4);
        Assert.InRange(result.GradientNorm, 0, 1.01e-5);
        Assert.InRange(result.Radius, 1e-10, 5e-5);

        // From 1, only quasi-minimal frames shrink the radius, by 4 each.
        Assert.InRange(result.QuasiMinimalFrames, -Math.Log(result.Radius, 4), result.Iterations);
    }

    [Theory]
    [MemberData(nameof(Bases))]
    public void ItSurvivesAnUndefinedRegion(Basis basis)
    {
        MinimizeResult result = Run(x => x[0] - (0.5 * Math.Log(x[0])) + Math.Pow(x[1] - 1, 2), [0.2, 4], basis);
        Assert.True(result.Converged && result.FailedEvaluations > 0, result.ToString());
        Near.All([0.5, 1], result.Point, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Bases))]
    public void ItTakesOneVariable(Basis basis) => Assert.Equal(2, Run(x => 4 + Math.Pow(x[0] - 2, 2), [1.5], basis).Point[0], 1e-5);

    [Fact]
    public void ItSaysWhenItCannotConverge()
    {
        Assert.Equal(MinimizeStatus.Stalled, Run(x => x[0] + x[1], [1, 2], Basis.Coordinate).Status);
        Assert.Contains("vanishes in rounding", Run(x => Math.Pow((x[0] / 1e30) - 2, 2), [1e30], Basis.Coordinate).Message);
    }

    private static MinimizeResult Run(Objective function, double[] start, Basis basis) =>
        new Calls(function).Minimize(start, new() { Method = Method.FrameConjugateGradient, Basis = basis });
}
