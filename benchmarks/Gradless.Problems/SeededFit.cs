namespace Gradless.Problems;

/// <summary>Data drawn around a curve with known parameters, in random units, and a start that is up to a third off.</summary>
public sealed record SeededFit(string Name, Func<double, double[], double> Model, double[] X, double[] Y, double[] Truth, double[] Start)
{
    private static readonly Family[] Families =
    [
        new("decay", (t, p) => (p[0] * Math.Exp(-p[1] * t)) + p[2], [1, 4, 0.3], [(1, 0), (0, -1), (1, 0)]),
        new("peak", (t, p) => p[0] * Math.Exp(-Math.Pow((t - p[1]) / p[2], 2)), [1, 0.45, 0.3], [(1, 0), (0, 1), (0, 1)]),
        new("saturation", (t, p) => p[0] * t / (p[1] + t), [1, 0.25], [(1, 0), (0, 1)]),
        new("far line", (t, p) => p[0] + (p[1] * t), [-99, 1], [(1, 0), (1, -1)]) { Origin = 100 },
        new("logistic", (t, p) => p[3] + (p[0] / (1 + Math.Exp((p[1] - t) / p[2]))), [1, 0.5, 0.1, 0.2], [(1, 0), (0, 1), (0, 1), (1, 0)]),
        new("ringing", (t, p) => p[0] * Math.Exp(-p[1] * t) * Math.Cos(p[2] * t), [1, 2, 6], [(1, 0), (0, -1), (0, -1)]),
    ];

    /// <summary>The standard deviation with which the data were drawn: from 0.03% to 3% of the curve's height.</summary>
    public double Sigma { get; init; }

    /// <summary>The unit of the data, which is about the curve's height.</summary>
    public double Height { get; init; }

    /// <summary>The families take turns. A fit has from 8 to 60 rows, unless <paramref name="rows"/> is given.</summary>
    public static SeededFit Of(int seed, int? rows = null)
    {
        var random = new Random(seed);
        Family family = Families[seed % Families.Length];
        double height = random.NextDecades(-9, 9), span = random.NextDecades(-9, 9), sigma = height * random.NextDecades(-3.5, -1.5);
        double[] truth = [.. family.Typical.Zip(family.Units, (value, unit) => value * Math.Pow(height, unit.Y) * Math.Pow(span, unit.X))];
        int count = rows ?? random.Next(8, 61);
        double[] x = [.. Enumerable.Range(0, count).Select(i => span * (family.Origin + ((i + random.NextDouble()) / count)))];
        double[] y = [.. x.Select(t => family.Model(t, truth) + (sigma * random.NextNormal()))];
        double[] start = [.. truth.Select(value => value * (1 + (random.NextSigned() / 3)))];
        return new(family.Name, family.Model, x, y, truth, start) { Sigma = sigma, Height = height };
    }

    public FitResult Fit(FitOptions? options = null) => Fitter.Curve(Model, X, Y, Start, options);

    /// <summary>The same fit of a model whose values are spoilt.</summary>
    public SeededFit Spoilt(Func<double, double> spoil) => this with { Model = (t, p) => spoil(Model(t, p)) };

    /// <param name="Name">What the curve looks like.</param>
    /// <param name="Model">The curve.</param>
    /// <param name="Typical">The parameters, when x spans 1 and y is about 1.</param>
    /// <param name="Units">The powers of y's unit and of x's in each parameter's.</param>
    private sealed record Family(string Name, Func<double, double[], double> Model, double[] Typical, (int Y, int X)[] Units)
    {
        public double Origin { get; init; }
    }
}
