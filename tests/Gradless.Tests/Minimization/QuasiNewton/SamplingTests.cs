using Gradless.Problems;
using static System.Math;
using static Gradless.Tests.Minimization.QuasiNewton.Parts;

namespace Gradless.Tests.Minimization.QuasiNewton;

/// <summary>Each sampler and search alone, on a function for which its answer is known.</summary>
public class SamplingTests
{
    private static readonly Dictionary<string, (Objective Function, int Shape)> Stationary = new()
    {
        ["a bowl askew"] = (x => (x[0] * x[0]) + (x[0] * x[1]) + (x[1] * x[1]), (int)LocalShape.Regular),
        ["a level valley"] = (x => Pow(x[0] - x[1], 2) / 2, (int)LocalShape.Singular),
        ["a saddle between the axes"] = (x => (x[0] * x[0]) + (3 * x[0] * x[1]) + (x[1] * x[1]), (int)LocalShape.Singular),
        ["a kink"] = (x => Abs(x[0] - (2 * x[1])) + (x[1] * x[1]), (int)LocalShape.Rough),
    };

    public static TheoryData<string> StationaryNames => [.. Stationary.Keys];

    [Theory]
    [InlineData(double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData(1, double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity, 1.004)]
    public void AStencilIsExactOnAParabolaBesideABoundOrAFailure(double lower, double failsAbove)
    {
        double Function(ReadOnlySpan<double> x) => x[0] > failsAbove ? double.NaN : (3 * x[0] * x[0]) - x[0];
        OwnedIterate iterate = At([1], Function, [lower]);
        var stencil = new Stencil(iterate, Model(iterate).Directions);
        stencil.PlanAll(0.01, samples: 2);
        Assert.All(Answer(stencil, 1, Function), point => Assert.True(point[0] >= lower));
        Near.All([5, 6], [stencil[0].Slope, stencil[0].Curvature], 1e-8);
    }

    [Theory]
    [InlineData(0, 1e-150)]
    [InlineData(0, 1e-25)]
    [InlineData(0, 1e40)]
    [InlineData(0, 1e150)]
    [InlineData(1e-45, 1)]
    public void ASizeIsFoundAcrossTheRangeOfDoubles(double start, double scale)
    {
        double Function(ReadOnlySpan<double> x) => Pow((x[0] / scale) - 1, 2);
        OwnedIterate iterate = At([start], Function);
        iterate.Resize(_ => start == 0 ? 1 : start);
        var frame = new InitialScaling(iterate, new LocalNoise(iterate, null));
        Assert.InRange(Answer(frame.Steps(isThorough: true), 1, Function).Count, 2, 36);
        Assert.InRange(frame.SizeOf(0) / scale, 1e-3, 100);
    }

    [Theory]
    [MemberData(nameof(StationaryNames))]
    public void ASecondOrderCheckTellsTheShape(string name)
    {
        (Objective function, int shape) = Stationary[name];
        OwnedIterate iterate = At([0, 0], function);
        DenseBfgs model = Model(iterate);
        var noise = new LocalNoise(iterate, null);
        GradientSampler sampler = Frame(iterate, model, noise, function);
        var check = new SecondOrderCheck(iterate, model, model, sampler, noise);
        Answer(check.Steps(allowance: 100), 2, function);
        Assert.Equal(((LocalShape)shape, name.Contains("saddle")), (check.Shape, check.NegativeCurvature is not null));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.99)]
    public void AFailedPairLeavesTheHessianInDoubt(double coupling)
    {
        double Function(ReadOnlySpan<double> x) => 1 + (((x[0] * x[0]) + (x[1] * x[1])) / 2) + (coupling * x[0] * x[1]);
        OwnedIterate iterate = At([0, 0], Function);
        DenseBfgs model = Model(iterate);
        var noise = new LocalNoise(iterate, null);
        var check = new SecondOrderCheck(iterate, model, model, Frame(iterate, model, noise, Function), noise);
        Answer(check.Steps(allowance: 100), 2, x => x[0] == x[1] ? double.NaN : Function(x));
        Assert.Equal((coupling == 0, coupling == 0), (check.MatchesHessian, check.Shape == LocalShape.Regular));
    }

    [Fact]
    public void AValueIsNotZeroBesideAMoveThatDwarfsItsVariable()
    {
        static double Function(ReadOnlySpan<double> x) => 5 + Pow((x[0] / 1e-12) - 3, 2);
        OwnedIterate iterate = At([3e-12], Function);
        var frame = new InitialScaling(iterate, new LocalNoise(iterate, null));
        Answer(frame.Steps(isThorough: true), 1, Function);
        Assert.False(frame.WasZero);
    }

    [Fact]
    public void AProbeMeasuresNoise()
    {
        double[] levels = [.. Enumerable.Range(0, 101).Select(seed => Probe(x => 5 + x[0] + (1e-3 * Spoil.Normal(x, seed))).Level).Order()];
        Assert.InRange(levels[50], 0.7e-3, 1.3e-3);
    }

    [Fact]
    public void AProbeTakesNoWallKinkOrPenaltyForNoise() => Assert.All(Enumerable.Range(1, 99), k =>
    {
        double edge = k * 1e-6;
        Assert.NotEqual(NoiseKind.Random, Probe(x => 5 + x[0] + (x[0] > edge ? 1e6 : 0)).Kind);
        Assert.NotEqual(NoiseKind.Random, Probe(x => 5 + (30 * Abs(x[0] - edge))).Kind);
        Assert.NotEqual(NoiseKind.Random, Probe(x => 5 + x[0] + (1e6 * Pow(Max(0, x[0] - edge), 2))).Kind);
    });

    [Fact]
    public void ASearchFromAShortStepGainsNineTenthsOfAQuarticsFall()
    {
        static double Function(ReadOnlySpan<double> x) => Pow((x[0] * x[0]) - 9, 2) / 32;
        OwnedIterate iterate = At([1], Function);
        DenseBfgs model = Model(iterate, -1);
        var search = new LineSearch(iterate, model, new LocalNoise(iterate, null), batchSize: 1);
        search.Begin(model.Propose(), 0.1, backtracks: 3);
        Assert.InRange(Answer(search, 1, Function).Count, 3, 6);
        Assert.InRange(search.End.Value, 0, 0.1 * iterate.Value);
    }

    [Fact]
    public void TheSlantOfAFailingRegionIsMeasured() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        double[] normal = Algebra.Normalized(random.NextPoint(4));
        double Function(ReadOnlySpan<double> x) => Algebra.Dot(normal, x) > 0.3 ? double.NaN : 0;
        OwnedIterate iterate = At(new double[4], Function);
        DenseBfgs model = Model(iterate, [.. normal.Select(entry => -entry)]);
        model.Propose();
        Answer(new BoundaryFinder(iterate, model).Place(model.HalfSpace, failedStep: 1), 4, Function);
        Near.All(normal, model.HalfSpace.Normal, 0.03);
    });

    [Fact]
    public void TheEdgeOfAPlateauIsFoundManyDecadesBack()
    {
        static double Function(ReadOnlySpan<double> x) => Pow(Exp(-x[0] * 1e6) - 0.3, 2);
        OwnedIterate iterate = At([0.07], Function);
        List<double[]> asked = Answer(PlateauEdge.Steps(iterate, 0, start: 0, noise: 1e-17, stranded: []), 1, Function);
        Assert.Contains(asked, x => Function(x) < iterate.Value - 1e-9);
    }

    [Fact]
    public void AveragingSeesASlopeThatOneFrameCannot()
    {
        // Over the longest offset, each slope changes the value by one deviation.
        int downhill = Enumerable.Range(0, 200).Count(seed =>
        {
            OwnedIterate iterate = At([0, 0, 0], _ => 0);
            var averaging = new GradientAveraging(iterate, Model(iterate).Directions, noise: 1);
            Answer(averaging.Steps(), 3, x => (4 * (x[0] + x[1] + x[2])) + Spoil.Normal(x, seed));
            return averaging.Step.Sum() < 0;
        });
        Assert.InRange(downhill, 196, 200);
    }

    private static GradientSampler Frame(Iterate iterate, DenseBfgs model, LocalNoise noise, Objective function)
    {
        var sampler = new GradientSampler(iterate, model, noise, batchSize: 1, speculation: null);
        sampler.Plan(1e-3, twoSided: true);
        Answer(sampler.Stencil, iterate.Dimension, function);
        sampler.ReadGradient();
        return sampler;
    }

    private static NoiseProbe Probe(Objective function)
    {
        OwnedIterate iterate = At([0], function);
        var noise = new LocalNoise(iterate, null);
        var probe = new NoiseProbe(iterate, Frame(iterate, Model(iterate), noise, x => x[0]), noise);
        Answer(probe.Steps(), 1, function);
        return probe;
    }
}
