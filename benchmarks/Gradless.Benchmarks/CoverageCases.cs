using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>A seeded fit, and some of its 95% intervals, each with the truth that it should cover.</summary>
internal sealed record CoverageCase(FitResult Fit, IEnumerable<(ConfidenceInterval Interval, double Truth)> Claims)
{
    public CoverageCase(FitResult fit, double[] truth)
        : this(fit, fit.Intervals.Zip(truth))
    {
    }
}

/// <summary>Seeded fits with a known truth, for what a fit tells beyond the errors of plain least squares.</summary>
internal static class CoverageCases
{
    /// <summary>The ratio of the last parameter to the first, and the product of the first two.</summary>
    private static readonly DerivedQuantity[] Quantities = [new("ratio", Ratio), new("product", Product)];

    public static CoverageCase Derived(int seed, bool profile)
    {
        SeededFit problem = SeededFit.Of(seed);
        FitResult fit = problem.Fit(new() { Derived = Quantities, Profile = profile });
        return new(fit, fit.Derived.Select(each => each.Interval).Zip([Ratio(problem.Truth), Product(problem.Truth)]));
    }

    /// <summary>A simulator gives its curve and then the value at one more place, all with 6 digits.</summary>
    public static CoverageCase Output(int seed)
    {
        SeededFit problem = SeededFit.Of(seed);
        double place = Place(problem, new Random(~seed));
        FitResult fit = Fitter.Fit(
            p => [.. problem.X.Append(place).Select(x => Spoil.Digits(problem.Model(x, p), 6))],
            problem.X.Length,
            problem.Start,
            new() { Data = problem.Y, FurtherOutputs = 1 });
        return new(fit, [(fit.Derive((_, outputs) => outputs[0]).Interval, problem.Model(place, problem.Truth))]);
    }

    /// <summary>The first parameter is split into a product of two, which the data cannot tell apart.</summary>
    public static CoverageCase Estimable(int seed)
    {
        SeededFit problem = SeededFit.Of(seed);
        FitResult fit = Fitter.Curve((x, p) => problem.Model(x, [p[0] * p[^1], .. p[1..^1]]), problem.X, problem.Y, [.. problem.Start, 1]);
        return new(fit, [(fit.Derive(p => p[0] * p[^1]).Interval, problem.Truth[0])]);
    }

    public static CoverageCase Band(int seed, bool ofNewDatum)
    {
        (SeededFit problem, var random) = (SeededFit.Of(seed), new Random(~seed));
        FitResult fit = problem.Fit();
        double place = Place(problem, random), truth = problem.Model(place, problem.Truth);
        Prediction found = fit.Predict(place);
        return new(fit, [ofNewDatum ? (found.Interval, truth + (problem.Sigma * random.NextNormal())) : (found.Confidence, truth)]);
    }

    /// <summary>A decay, a peak on a background, or a ramp, with 1 to 5 counts in each of 30 to 80 bins on average.</summary>
    public static CoverageCase Counts(int seed, bool profile)
    {
        var random = new Random(seed);
        double level = random.NextDecades(0, 0.7);
        (Func<double, double[], double> model, double[] truth) = (seed % 3) switch
        {
            0 => ((t, p) => p[0] * Math.Exp(-p[1] * t), [4 * level, 4]),
            1 => ((t, p) => (p[0] * Math.Exp(-Math.Pow((t - p[1]) / p[2], 2))) + p[3], [4 * level, 0.45, 0.1, 0.3 * level]),
            _ => ((Func<double, double[], double>)((t, p) => p[0] + (p[1] * t)), (double[])[0.5 * level, level]),
        };
        int bins = random.Next(30, 81);
        double[] x = [.. Enumerable.Range(0, bins).Select(i => (i + 0.5) / bins)], counts = [.. x.Select(t => Count(model(t, truth)))];
        double[] start = [.. truth.Select(value => value * (1 + (random.NextSigned() / 5)))];
        var options = new FitOptions { Loss = Loss.Poisson, Profile = profile, Lower = new double[truth.Length] };
        return new(Fitter.Curve(model, x, counts, start, options), truth);

        // The number of exponential waits that fit into the mean.
        double Count(double mean)
        {
            int count = 0;
            while ((mean += Math.Log(1 - random.NextDouble())) > 0)
            {
                count++;
            }

            return count;
        }
    }

    /// <summary>The data's sigmas span a factor of 30, and are known only up to a common factor.</summary>
    public static CoverageCase Weights(int seed)
    {
        (SeededFit problem, var random) = (SeededFit.Of(seed), new Random(~seed));
        double[] relative = [.. problem.X.Select(_ => random.NextDecades(-1.5, 0))];
        double unit = random.NextDecades(-6, 6);
        problem = problem with { Y = [.. problem.X.Zip(relative, (x, share) => Draw(problem, x, share * problem.Sigma, random))] };
        return new(problem.Fit(new() { Weights = [.. relative.Select(share => unit / (share * share))] }), problem.Truth);
    }

    /// <summary>One parameter has a prior, whose sigma is within a factor of 5 of the data's error. Half the fits have no sigma.</summary>
    public static CoverageCase Priors(int seed)
    {
        (SeededFit problem, var random) = (SeededFit.Of(seed), new Random(~seed));
        int i = random.Next(problem.Truth.Length);
        SeededFit exact = problem with { Y = [.. problem.X.Select(x => problem.Model(x, problem.Truth))], Start = problem.Truth };
        double sigma = exact.Fit(new() { Sigma = [problem.Sigma] }).StandardErrors[i] * random.NextDecades(-0.7, 0.7);
        var options = new FitOptions
        {
            Priors = [new(i, problem.Truth[i] + (sigma * random.NextNormal()), sigma)],
            Sigma = random.Next(2) == 0 ? [problem.Sigma] : null,
        };
        return new(problem.Fit(options), problem.Truth);
    }

    /// <summary>A second instrument measures the same curve in 5 to 20 rows, in other units and with a scatter of its own.</summary>
    public static CoverageCase Blocks(int seed)
    {
        (SeededFit problem, var random) = (SeededFit.Of(seed), new Random(~seed));
        double unit = random.NextDecades(-6, 6), sigma = problem.Sigma * random.NextDecades(-1, 0.5);
        double[] x = [.. Enumerable.Range(0, random.Next(5, 21)).Select(_ => Place(problem, random))];
        var options = new FitOptions
        {
            Data = [.. problem.Y, .. x.Select(t => unit * Draw(problem, t, sigma, random))],
            Blocks = [new(problem.X.Length), new(x.Length)],
        };
        FitResult fit = Fitter.Fit(
            p => [.. problem.X.Select(t => problem.Model(t, p)), .. x.Select(t => unit * problem.Model(t, p))],
            options.Data.Count,
            problem.Start,
            options);
        return new(fit, problem.Truth);
    }

    /// <summary>One parameter has a bound: at its truth in half the fits, and otherwise up to two standard errors from it.</summary>
    public static CoverageCase Bound(int seed, bool asLikelihood)
    {
        (SeededFit problem, var random) = (SeededFit.Of(seed), new Random(~seed));
        int i = random.Next(problem.Truth.Length);
        double gap = random.Next(2) * 2 * random.NextDouble() * (problem with { Start = problem.Truth }).Fit().StandardErrors[i];
        double[] lower = [.. problem.Truth.Select(_ => double.NegativeInfinity)], upper = [.. lower.Select(bound => -bound)];
        bool isLower = problem.Start[i] > problem.Truth[i];
        (isLower ? lower : upper)[i] = problem.Truth[i] + (isLower ? -gap : gap);
        FitResult fit = asLikelihood
            ? Fitter.Likelihood(problem.HalfChiSquared, problem.Start, new() { Lower = lower, Upper = upper })
            : problem.Fit(new() { Lower = lower, Upper = upper });
        return new(fit, problem.Truth);
    }

    /// <summary>A spectrum of 8 overlapping lines whose heights cannot be negative. Half of them are absent or weak.</summary>
    public static CoverageCase ManyBounds(int seed)
    {
        const int Lines = 8, Rows = 30;
        var random = new Random(seed);
        double[] strengths = [0, 0.1, 1, 1];
        double[] truth = [.. Enumerable.Range(0, Lines).Select(_ => strengths[random.Next(4)] * random.NextDouble())];
        double[][] shapes = [.. Enumerable.Range(0, Rows).Select(i => Shapes(i * Lines / (double)Rows))];
        double[] data = [.. Spectrum(truth).Select(y => y + (0.02 * random.NextNormal()))];
        return new(Fitter.Fit(Spectrum, Rows, [.. truth.Select(_ => 0.5)], new() { Data = data, Lower = new double[Lines] }), truth);

        double[] Shapes(double x) => [.. truth.Select((_, k) => Math.Exp(-(x - k) * (x - k) / 2))];

        double[] Spectrum(double[] heights) => [.. shapes.Select(row => row.Zip(heights, (shape, height) => shape * height).Sum())];
    }

    public static double HalfChiSquared(this SeededFit fit, double[] p) =>
        fit.X.Zip(fit.Y, (x, y) => (y - fit.Model(x, p)) / fit.Sigma).Sum(r => r * r) / 2;

    private static double Ratio(double[] p) => p[^1] / p[0];

    private static double Product(double[] p) => p[0] * p[1];

    private static double Place(SeededFit problem, Random random) => problem.X[0] + ((problem.X[^1] - problem.X[0]) * random.NextDouble());

    private static double Draw(SeededFit problem, double x, double sigma, Random random) =>
        problem.Model(x, problem.Truth) + (sigma * random.NextNormal());
}
