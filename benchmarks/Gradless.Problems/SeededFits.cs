using static Gradless.Problems.Algebra;

namespace Gradless.Problems;

/// <summary>
/// Seeded calibrations of models from science and engineering, in their usual units. The data's scatter is orthogonal to the Jacobian
/// at the parameters that made them, so the minimum is known. A poor start may still lead to another one.
/// </summary>
public static class SeededFits
{
    private static readonly Model[] Models =
    [
        new("bateman", "a*(exp(-b*t) - exp(-c*t))", [12, 0.11, 1.4], 0.25, 24),
        new("gompertz", "a*exp(-b*exp(-c*t))", [850, 4.2, 0.09], 1, 70),
        new("antoine", "a - b/(t + c)", [18.3, 3816, -46.1], 280, 440),
        new("steinhart-hart", "1/(a + b*ln(t) + c*ln(t)^3)", [1.1e-3, 2.4e-4, 9e-8], 300, 2e5, IsLogarithmic: true),
        new("lorentzian", "d + a/(1 + ((t - b)/c)^2)", [3.1, 14, 4.5, 0.4], 0, 30),
        new("carreau", "d + a*(1 + (b*t)^2)^(-c)", [140, 2.5, 0.31, 0.8], 0.01, 1e3, IsLogarithmic: true),
        new("van-genuchten", "d + a/(1 + (b*t)^c)^(1 - 1/c)", [0.36, 0.036, 2.6, 0.07], 1, 1e4, IsLogarithmic: true),
        new("morse", "a*(1 - exp(-b*(t - c)))^2 - d", [7.6e-19, 1.9e10, 7.4e-11, 7.1e-19], 5e-11, 3e-10),
        new("sellmeier", "sqrt(1 + a*t^2/(t^2 - b) + c*t^2/(t^2 - 100))", [1.27, 0.0085, 1.01], 0.35, 2.3),
        new("hardening", "a + b*t^c", [2.5e8, 6.1e8, 0.42], 0.002, 0.2),
        new("voce", "a + b*(1 - exp(-c*t)) + d*t", [3e8, 1.8e8, 35, 4e8], 0, 0.25),
        new("dose-response", "d + a/(1 + (b/t)^c)", [95, 3e-8, 1.3, 6], 1e-10, 1e-5, IsLogarithmic: true),
        new("substrate-inhibition", "a*t/(b + t + t^2/c)", [4e-6, 2e-4, 5e-3], 1e-5, 3e-2, IsLogarithmic: true),
        new("stretched-decay", "a*exp(-(t/b)^c) + d", [5200, 4e-9, 0.7, 90], 1e-10, 4e-8),
        new("prony", "a*exp(-t/b) + c*exp(-t/d) + e", [2e6, 0.8, 9e5, 40, 4e5], 0.05, 300, IsLogarithmic: true),
        new("step-response", "a*(1 - exp(-b*t)*cos(c*t))", [2.4, 310, 900], 0, 0.012),
        new("planck", "a/(t^5*(exp(0.014388/(b*t)) - 1))", [3e-17, 3100], 4e-7, 3e-6),
        new("impedance", "ln((a + b/(1 + (t*b*c)^2))^2 + (t*b^2*c/(1 + (t*b*c)^2))^2)", [18, 2400, 3e-6], 1, 1e6, IsLogarithmic: true),
        new("paris", "ln(a) + b*ln(t - c)", [2e-11, 3.1, 1.5], 8, 60),
        new("vogel", "a*exp(b/(t - c))", [2.4e-5, 570, 110], 275, 370),
    ];

    /// <summary>Curves with one minimum, whose exponent b multiplies at most 1.</summary>
    private static readonly Model[] Exponentials =
    [
        new("growth", "a*exp(b*t)", [20, 2], 0.1, 1),
        new("decay", "a*exp(b*t)", [20, -2], 0.1, 1),
        new("power", "a*t^b", [20, 2], 1, Math.E),
    ];

    /// <summary>The models take turns.</summary>
    public static VectorSet Set(int count) => new("seeded", [.. Enumerable.Range(0, count).Select(Case)], VectorSets.Tolerances, "");

    /// <summary>Exponentials that start at zero, or up to 100 decades off, with half of them in units from 1e-30 to 1e30.</summary>
    public static VectorSet FarStarts(int count) => new("far", [.. Enumerable.Range(0, count).Select(FarCase)], VectorSets.Tolerances, "");

    /// <summary>Each parameter starts up to 1.3, 2 or 10 times off. A quarter of the cases keep every parameter's sign by bounds.</summary>
    public static VectorProblem Case(int index)
    {
        Random random = Draws.For(index);
        Model model = Models[index % Models.Length];
        VectorProblem fit = Draw(model, random);
        double[] truth = fit.Solution!;
        double off = ((double[])[1.3, 2, 10])[random.Next(3)];
        bool isBounded = random.Next(4) == 0;
        double[] start;
        do
        {
            start = [.. truth.Select(value => value * Math.Pow(off, random.NextSigned()))];
        }
        while (!double.IsFinite(fit.Objective(fit.Values(start))));

        return fit with
        {
            Name = FormattableString.Invariant($"{model.Name}-x{off}{(isBounded ? "-bounded" : "")}-{index}"),
            Start = start,
            Lower = isBounded ? [.. truth.Select(value => value > 0 ? 0 : double.NegativeInfinity)] : null,
            Upper = isBounded ? [.. truth.Select(value => value < 0 ? 0 : double.PositiveInfinity)] : null,
        };
    }

    public static VectorProblem FarCase(int index)
    {
        Random random = Draws.For(~index);
        Model model = Exponentials[index % Exponentials.Length];
        VectorProblem fit = Draw(model, random);
        (double a, double b, double decades) = (fit.Solution![0], fit.Solution[1], 100 * random.NextDouble());
        (string name, double[] start) = random.Next(5) switch
        {
            0 => ("zero", (double[])[random.Next(2) * a, 0]),
            1 => ("high", [a * Math.Pow(10, decades), b * random.NextDecades(-0.5, 0.5)]),
            2 => ("low", [a * Math.Pow(10, -decades), b * random.NextDecades(-0.5, 0.5)]),
            _ => ("steep", [a * random.NextDecades(-2, 0), b + (decades * Math.Log(10))]),
        };
        double[] units = [.. start.Select(_ => index % 2 == 0 ? random.NextDecades(-30, 30) : 1)];
        return Disguises.Mapped(fit with { Name = $"{model.Name}-{name}-{index}", Start = start }, units, new double[units.Length]);
    }

    private static VectorProblem Draw(Model model, Random random)
    {
        double[] truth = [.. model.Truth.Select(value => value * (1 + (0.1 * random.NextSigned())))];
        double[] times = model.Times((int)random.NextDecades(1, 2.3));
        Expression residual = Expression.Parse(
            $"{model.Formula} - y", [.. "abcde"[..truth.Length].Select(letter => $"{letter}"), "t", "y"]);
        VectorProblem curve = Regression.Of("", residual, [.. times.Select(t => (double[])[t, 0])], truth);
        double[] exact = curve.Values(truth);
        double[][] tangents = Jacobians.Accurate(curve, truth)
            .Aggregate((double[][])[], (earlier, column) => [.. earlier, Normalized(Without(column, earlier))]);
        double range = exact.Max() - exact.Min();
        double[] data = Plus(exact, range * random.NextDecades(-4, -2), Without(random.NextPoint(times.Length), tangents));
        VectorProblem fit = Regression.Of("", residual, [.. times.Zip(data, (t, y) => (double[])[t, y])], truth);
        double best = fit.Objective(fit.Values(truth));
        return fit with { Solution = truth, Best = best, ValueScale = best };
    }

    private sealed record Model(string Name, string Formula, double[] Truth, double From, double To, bool IsLogarithmic = false)
    {
        public double[] Times(int count) =>
        [
            .. Enumerable.Range(0, count).Select(i => i / (count - 1.0))
                .Select(share => IsLogarithmic ? From * Math.Pow(To / From, share) : From + (share * (To - From))),
        ];
    }
}
