using Gradless.Problems;
using static Gradless.Tests.Minimization.QuasiNewton.Parts;

namespace Gradless.Tests.Minimization.QuasiNewton;

public class StoppingRuleTests
{
    [Theory]
    [InlineData(3e-6, true)]
    [InlineData(3e-5, false)]
    public void OnlyTheShareOfEachVariableCounts(double distance, bool isMet) => Assert.All(Enumerable.Range(0, 200), seed =>
    {
        // f = factor·(constant + ½(x/unit − 1)²), after a fall from any height.
        var random = new Random(seed);
        double unit = random.NextDecades(-30, 30), factor = random.NextDecades(-30, 30);
        double constant = random.Next(2) * 1e3 * random.NextSigned();
        DescentProblem problem = Problem([unit * random.NextDecades(0, 50)], factor * random.NextDecades(0, 100)) with { Sizes = [unit] };
        var iterate = new OwnedIterate(problem);
        iterate.MoveTo([unit * (1 + distance)], factor * (constant + (distance * distance / 2)));
        DenseBfgs model = Model(iterate, Math.Sqrt(factor) * distance);
        model.Reset([unit / Math.Sqrt(factor)]);
        Assert.Equal(isMet, IsMet(problem, iterate, model));
    });

    [Theory]
    [InlineData(1, true)]
    [InlineData(1e3, false)]
    public void AShortStepIsNotEnoughWhileAnotherDirectionIsLoose(double length, bool isMet)
    {
        DescentProblem problem = Problem([1, 1]);
        var iterate = new OwnedIterate(problem);
        DenseBfgs model = Model(iterate, 1e-6, 0);
        model.Reset([1, length]);
        Assert.Equal(isMet, IsMet(problem, iterate, model));
    }

    private static bool IsMet(DescentProblem problem, Iterate iterate, BfgsModel model) =>
        new StoppingRule(problem, iterate, model, new LocalNoise(iterate, null)).IsMet(model.Propose().PredictedReduction);
}
