using Gradless.Problems;
using static System.Math;

namespace Gradless.Tests.Differentiation;

/// <summary>The rules of the step search that show only over many functions: in the cost, or in how often an error holds.</summary>
public class StepSelectionCostTests
{
    [Theory]
    [InlineData(4, 970)]
    [InlineData(8, 945)]
    [InlineData(16, 980)]
    public void ErrorsHoldUnderASmallBudget(int perVariable, int covered) => Assert.InRange(
        GeneratedDerivatives.Family(1000).Count(problem =>
            DerivativeTrial.Run(problem, new() { MaxEvaluations = (perVariable * problem.At.Length) + 1 }).Gradient.IsCovered),
        covered,
        1000);

    [Fact]
    public void AKinkIsRecognisedThroughNoise() => Assert.InRange(Enumerable.Range(0, 200).Count(seed =>
    {
        double noise = Pow(10, -5 - (seed % 7)), at = Pow(10, (seed % 5) - 2);
        DerivativeEstimate e = Derivatives.Estimate(x => Abs(x[0] - at) + (0.3 * Sin(x[0] - at)) + (noise * Spoil.Normal(x, seed)), [at]);
        return e.Warnings.Any(warning => warning.Kind == DerivativeWarningKind.NotSmooth);
    }), 180, 200);

    [Fact]
    public void NoisyOutputsShareTheirTablesAndTheirSteps() => Assert.InRange(
        Derivatives.Jacobian(p => [.. Enumerable.Range(0, 40).Select(i => Sin(p[0] + i) + (1e-7 * Spoil.Normal([p[0], i], 1)))], 40, [1])
            .Evaluations,
        1,
        70);

    [Fact]
    public void TheZerosOfAJacobianCostNoSearch() =>
        Assert.InRange(Derivatives.Jacobian(p => [.. p.Select(Exp)], 6, [1, 1, 1, 1, 1, 1]).Evaluations, 1, 6 * 11);

    [Fact]
    public void AFailingSideIsGivenUp() =>
        Assert.InRange(Derivatives.Estimate(x => x[0] < 1 ? double.NaN : Exp(x[0]), [1]).FailedEvaluations, 1, 2);

    [Fact]
    public void ALongStepThatAnotherOutputNeededDoesNotOverruleAShortOne()
    {
        JacobianEstimate e = Derivatives.Jacobian(p => [p[0] + (p[0] * Exp(-1e6 * p[0] * p[0])), 1e9 + p[0]], 2, [0]);
        Near.Honestly(2, e.Jacobian[0][0], e.JacobianError[0][0], 1e-6);
    }

    [Fact]
    public void AWallOnOneSideOfAConstantIsNoNoise() =>
        Assert.InRange(Derivatives.Estimate(x => 3 + Max(0, x[0] - 1.001), [1]).Noise, 0, 1e-14);
}
