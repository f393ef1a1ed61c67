using Gradless.Problems;

namespace Gradless.Tests.Benchmarks;

/// <summary>The families' known answers must be right, and no form may change one.</summary>
public class FormTests
{
    private const int Seeds = 6;

    public static TheoryData<string> Families => [.. Family.All.Select(family => family.Name)];

    [Theory]
    [MemberData(nameof(Families))]
    public void TheAnswerKeepsItsValueAndItsDigitsInEveryForm(string name)
    {
        Family family = Family.All.Single(family => family.Name == name);
        foreach (int seed in Enumerable.Range(0, Seeds))
        {
            Question plain = family.Draw(seed);
            foreach (Question question in Form.All.Select(form => form.Restate(plain, Draws.For(~seed))).OfType<Question>())
            {
                VectorProblem problem = question.Problem;
                Assert.Equal(problem.Start, problem.Start.Select((value, i) => problem.Clamp(i, value)));
                Assert.True(double.IsFinite(problem.Objective(problem.Values(problem.Start))), question.Detail);
                Assert.Equal(question.Answer == Answer.Minimum, problem.Solution is not null);
                if (problem.Solution is { } solution)
                {
                    double[] values = problem.Values(solution);
                    Assert.Equal(problem.Best, problem.Objective(values), KnownMinimum.Tolerance / 100 * problem.ValueScale);
                    Assert.InRange(problem.Violation(values), 0, KnownMinimum.Tolerance / 100);
                    Assert.False(question.IsAtAddedEdge(solution));
                    Assert.All(
                        question.ToOriginal(solution).Select((value, i) => (value - plain.Problem.Solution![i]) / plain.Problem.Sizes[i]),
                        error => Assert.Equal(0, error, 1e-10));
                }
            }
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void NoSampleContradictsTheAnswer(string name)
    {
        Family family = Family.All.Single(family => family.Name == name);
        var random = new Random(1);
        foreach (Question question in Enumerable.Range(0, Seeds).Select(family.Draw).Where(each => each.Answer != Answer.Unbounded))
        {
            VectorProblem problem = question.Problem;
            double[] centre = problem.Solution ?? problem.Start;
            for (int sample = 0; sample < 200; sample++)
            {
                double reach = random.NextDecades(-3, 0.5);
                double[] x = [.. centre.Select((at, i) => problem.Clamp(i, at + (reach * problem.Sizes[i] * random.NextSigned())))];
                double[] values = problem.Values(x);
                bool isLower = problem.Objective(values) < problem.Best - (KnownMinimum.Tolerance / 100 * problem.ValueScale);
                Assert.False(problem.Violation(values) == 0 && (isLower || question.Answer == Answer.Infeasible), question.Detail);
            }
        }
    }

    /// <summary>Samples cannot find the subspace of an equality, so these answers are held to the Karush–Kuhn–Tucker conditions.</summary>
    [Theory]
    [InlineData("no-interior")]
    [InlineData("two-spheres")]
    [InlineData("far-plane")]
    [InlineData("far-product")]
    [InlineData("constrained-fit")]
    public void AnAnswerOnAnEqualityIsStationary(string name)
    {
        Family family = Family.All.Single(family => family.Name == name);
        Assert.All(
            Enumerable.Range(0, Seeds).Select(seed => family.Draw(seed).Problem),
            problem => Assert.Null(Optimality.Fault(problem with { Solution = null }, problem.Solution!)));
    }

    [Fact]
    public void AClaimThatDisagreesWithTheKnownAnswerIsFalse()
    {
        VectorProblem bowl = VectorSets.FromFormulas("bowl", [3], "x1^2", ["1 - x1"], []) with { Best = 1, ValueScale = 1, Scales = [1] };
        Question right = new(bowl, Shape.Convex, "");
        Question[] questions = [right, right with { Problem = bowl with { Best = 0.9999 } }, right with { Answer = Answer.Infeasible }];
        Assert.Equal(
            [(true, false), (false, true), (false, true)],
            questions.Select(question => Judgement.Of(question)).Select(judgement => (judgement.IsSolved, judgement.IsFalseClaim)));
    }
}
