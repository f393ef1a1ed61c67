using System.Numerics;
using static System.Math;

namespace Gradless.Problems;

/// <summary>
/// The test functions of Moré, Garbow and Hillstrom (1981) and of Moré and Wild (2009). Each is a sum of squared residuals.
/// The residuals' index i counts from 1, as in those papers.
/// </summary>
public static class SumsOfSquares
{
    private static readonly double[] BardY = Measured("bard_y");
    private static readonly double[] GaussianY = Measured("gaussian_y");
    private static readonly double[] KowalikU = Measured("kowalik_u");
    private static readonly double[] KowalikY = Measured("kowalik_y");
    private static readonly double[] MeyerY = Measured("meyer_y");
    private static readonly double[] Osborne1Y = Measured("osborne1_y");
    private static readonly double[] Osborne2Y = Measured("osborne2_y");
    private static readonly double[] BealeY = [1.5, 2.25, 2.625];
    private static readonly Complex[] HeartC = [new(0.69, 0.044), new(1.57, 1.31), new(2.65, -2), new(12.6, -9.48)];

    private delegate double Residual(ReadOnlySpan<double> x, int i);

    private delegate double Squares(ReadOnlySpan<double> x, ref Recorder rows);

    public static Objective Named(string name)
    {
        Squares squares = Definition(name);
        return x =>
        {
            Recorder none = default;
            return squares(x, ref none);
        };
    }

    /// <summary>The residuals whose squares <see cref="Named"/> sums, and their number.</summary>
    public static (VectorObjective Function, int Count) Residuals(string name, int dimension)
    {
        Squares squares = Definition(name);
        Recorder counter = default;
        squares(new double[dimension], ref counter);
        return (Write, counter.Count);

        void Write(ReadOnlySpan<double> x, Span<double> values)
        {
            var rows = new Recorder(values);
            squares(x, ref rows);
        }
    }

    public static double Rosenbrock(ReadOnlySpan<double> x)
    {
        Recorder none = default;
        return Rosenbrock(x, ref none);
    }

    internal static double Square(double value) => value * value;

    private static Squares Definition(string name) => name switch
    {
        "bard" => Rows(15, (x, i) => BardY[i - 1] - x[0] - (i / (((16 - i) * x[1]) + (Min(i, 16 - i) * x[2])))),
        "bdqrtic" => Bdqrtic,
        "beale" => Rows(3, (x, i) => BealeY[i - 1] - (x[0] * (1 - Pow(x[1], i)))),
        "biggs_exp6" => Rows(13, (x, i) => Biggs(x, i / 10.0)),
        "box3d" => Rows(10, (x, i) => Exp(-i / 10.0 * x[0]) - Exp(-i / 10.0 * x[1]) - (x[2] * (Exp(-i / 10.0) - Exp(-i)))),
        "brown_almost_linear" => RowForEachVariable((x, i) => i < x.Length ? x[i - 1] + Sum(x) - (x.Length + 1) : Product(x) - 1),
        "brown_badly_scaled" => (x, ref rows) => rows.Square(x[0] - 1e6) + rows.Square(x[1] - 2e-6) + rows.Square((x[0] * x[1]) - 2),
        "brown_dennis" => Rows(20, (x, i) => BrownDennis(x, i / 5.0)),
        "broyden_tridiagonal" => RowForEachVariable(BroydenTridiagonal),
        "chebyquad" => RowForEachVariable(Chebyquad),
        "cube" => RowForEachVariable((x, i) => i == 1 ? x[0] - 1 : 10 * (x[i - 1] - (x[i - 2] * x[i - 2] * x[i - 2]))),
        "freudenstein_roth" => (x, ref rows) =>
            rows.Square(-13 + x[0] + ((((5 - x[1]) * x[1]) - 2) * x[1])) + rows.Square(-29 + x[0] + ((((1 + x[1]) * x[1]) - 14) * x[1])),
        "gaussian" => Rows(15, (x, i) => (x[0] * Exp(-x[1] * Square(((8 - i) / 2.0) - x[2]) / 2)) - GaussianY[i - 1]),
        "gulf" => Rows(99, (x, i) => Exp(-Pow(Abs(25 + Pow(-50 * Log(i / 100.0), 2.0 / 3) - x[1]), x[2]) / x[0]) - (i / 100.0)),
        "heart8" => Heart,
        "helical_valley" => HelicalValley,
        "jennrich_sampson" => Rows(10, (x, i) => 2 + (2 * i) - Exp(i * x[0]) - Exp(i * x[1])),
        "kowalik_osborne" => Rows(11, (x, i) => KowalikY[i - 1] - Kowalik(x, KowalikU[i - 1])),
        "linear_full" => Rows(45, (x, i) => (i <= x.Length ? x[i - 1] : 0) - (2 * Sum(x) / 45) - 1),
        "linear_rank1" => Rows(35, (x, i) => (i * WeightedSum(x, 1)) - 1),
        "linear_rank1_zeros" => Rows(35, (x, i) => i < 35 ? ((i - 1) * WeightedSum(x[1..^1], 2)) - 1 : -1),
        "mancino" => RowForEachVariable((x, i) => Mancino(x[i - 1], i, x.Length)),
        "meyer" => Rows(16, (x, i) => (x[0] * Exp(x[1] / (45 + (5 * i) + x[2]))) - MeyerY[i - 1]),
        "osborne1" => Rows(33, (x, i) =>
            Osborne1Y[i - 1] - x[0] - (x[1] * Exp(-10 * (i - 1) * x[3])) - (x[2] * Exp(-10 * (i - 1) * x[4]))),
        "osborne2" => Rows(65, (x, i) => Osborne2Y[i - 1] - Osborne2(x, (i - 1) / 10.0)),
        "powell_badly_scaled" => (x, ref rows) => rows.Square((1e4 * x[0] * x[1]) - 1) + rows.Square(Exp(-x[0]) + Exp(-x[1]) - 1.0001),
        "powell_singular" => PowellSingular,
        "rosenbrock" => Rosenbrock,
        "trigonometric" => RowForEachVariable(Trigonometric),
        "watson" => Rows(31, (x, i) => i < 30 ? Watson(x, i / 29.0) : i == 30 ? x[0] : x[1] - Square(x[0]) - 1),
        "wood" => (x, ref rows) => Rosenbrock(x[..2], ref rows) + rows.Square(x[3] - Square(x[2]), times: 90) + rows.Square(1 - x[2])
            + rows.Square(x[1] + x[3] - 2, times: 10) + rows.Square(x[1] - x[3], times: 1, over: 10),
        _ => throw new ArgumentException($"No test function is called {name}.", nameof(name)),
    };

    private static double Rosenbrock(ReadOnlySpan<double> x, ref Recorder rows)
    {
        double sum = 0;
        for (; x.Length >= 2; x = x[2..])
        {
            sum += rows.Square(10 * (x[1] - Square(x[0]))) + rows.Square(1 - x[0]);
        }

        return sum;
    }

    private static double[] Measured(string name) => DataFiles.Json("problem-data.json").Numbers(name);

    private static Squares Rows(int count, Residual residual) => (x, ref rows) => SumOfSquares(x, count, residual, ref rows);

    private static Squares RowForEachVariable(Residual residual) => (x, ref rows) => SumOfSquares(x, x.Length, residual, ref rows);

    private static double SumOfSquares(ReadOnlySpan<double> x, int count, Residual residual, ref Recorder rows)
    {
        double sum = 0;
        for (int i = 1; i <= count; i++)
        {
            sum += rows.Square(residual(x, i));
        }

        return sum;
    }

    private static double Sum(ReadOnlySpan<double> x) => x.ToArray().Sum();

    private static double Product(ReadOnlySpan<double> x) => x.ToArray().Aggregate((product, value) => product * value);

    private static double WeightedSum(ReadOnlySpan<double> x, int firstWeight) =>
        x.ToArray().Select((value, j) => (firstWeight + j) * value).Sum();

    private static double Bdqrtic(ReadOnlySpan<double> x, ref Recorder rows)
    {
        double sum = 0;
        for (; x.Length > 4; x = x[1..])
        {
            sum += rows.Square(3 - (4 * x[0]))
                + rows.Square(Square(x[0]) + (2 * Square(x[1])) + (3 * Square(x[2])) + (4 * Square(x[3])) + (5 * Square(x[^1])));
        }

        return sum;
    }

    private static double Biggs(ReadOnlySpan<double> x, double t) =>
        (x[2] * Exp(-t * x[0])) - (x[3] * Exp(-t * x[1])) + (x[5] * Exp(-t * x[4])) - (Exp(-t) - (5 * Exp(-10 * t)) + (3 * Exp(-4 * t)));

    private static double BrownDennis(ReadOnlySpan<double> x, double t) =>
        Square(x[0] + (t * x[1]) - Exp(t)) + Square(x[2] + (x[3] * Sin(t)) - Cos(t));

    private static double BroydenTridiagonal(ReadOnlySpan<double> x, int i) =>
        ((3 - (2 * x[i - 1])) * x[i - 1]) - (i > 1 ? x[i - 2] : 0) - (i < x.Length ? 2 * x[i] : 0) + 1;

    private static double Chebyquad(ReadOnlySpan<double> x, int i)
    {
        double sum = 0;
        foreach (double value in x)
        {
            double t = (2 * value) - 1;
            (double before, double chebyshev) = (1, t);
            for (int degree = 1; degree < i; degree++)
            {
                (before, chebyshev) = (chebyshev, (2 * t * chebyshev) - before);
            }

            sum += chebyshev;
        }

        return (sum / x.Length) + (i % 2 == 0 ? 1.0 / ((i * i) - 1) : 0);
    }

    private static double Heart(ReadOnlySpan<double> x, ref Recorder rows)
    {
        Complex p = new(x[0], x[2]), q = new(x[1], x[3]), s = new(x[4], x[6]), t = new(x[5], x[7]);
        double sum = 0;
        foreach (Complex constant in HeartC)
        {
            Complex residual = p + q + constant;
            sum += rows.Square(residual.Real) + rows.Square(residual.Imaginary);
            (p, q) = (p * s, q * t);
        }

        return sum;
    }

    private static double HelicalValley(ReadOnlySpan<double> x, ref Recorder rows)
    {
        double turns = x[0] == 0 ? (x[1] == 0 ? 0 : 0.25) : (Atan(x[1] / x[0]) / Tau) + (x[0] < 0 ? 0.5 : 0);
        return rows.Square(10 * (x[2] - (10 * turns))) + rows.Square(10 * (Sqrt(Square(x[0]) + Square(x[1])) - 1)) + rows.Square(x[2]);
    }

    private static double Kowalik(ReadOnlySpan<double> x, double u) => x[0] * u * (u + x[1]) / ((u * (u + x[2])) + x[3]);

    private static double Mancino(double own, int i, int n)
    {
        double residual = (1400 * own) + Pow(i - 50, 3);
        for (int j = 1; j <= n; j++)
        {
            double v = Sqrt(Square(own) + ((double)i / j));
            (double sin, double cos) = SinCos(Log(v));
            residual += v * ((Square(Square(sin)) * sin) + (Square(Square(cos)) * cos));
        }

        return residual;
    }

    private static double Osborne2(ReadOnlySpan<double> x, double t)
    {
        double model = x[0] * Exp(-t * x[4]);
        for (int k = 1; k <= 3; k++)
        {
            model += x[k] * Exp(-x[k + 4] * Square(t - x[k + 7]));
        }

        return model;
    }

    private static double PowellSingular(ReadOnlySpan<double> x, ref Recorder rows)
    {
        double sum = 0;
        for (; x.Length >= 4; x = x[4..])
        {
            sum += rows.Square(x[0] + (10 * x[1])) + rows.Square(x[2] - x[3], times: 5)
                + rows.Square(Square(x[1] - (2 * x[2]))) + rows.Square(Square(x[0] - x[3]), times: 10);
        }

        return sum;
    }

    private static double Trigonometric(ReadOnlySpan<double> x, int i) =>
        x.Length - x.ToArray().Sum(Cos) + (i * (1 - Cos(x[i - 1]))) - Sin(x[i - 1]);

    private static double Watson(ReadOnlySpan<double> x, double t)
    {
        double polynomial = 0, derivative = 0;
        for (int j = x.Length - 1; j >= 0; j--)
        {
            derivative = (derivative * t) + polynomial;
            polynomial = (polynomial * t) + x[j];
        }

        return derivative - Square(polynomial) - 1;
    }

    /// <summary>Squares residuals, and keeps them in order if it was given room.</summary>
    private ref struct Recorder(Span<double> residuals)
    {
        private readonly Span<double> residuals = residuals;

        public int Count { get; private set; }

        public double Square(double residual)
        {
            Keep(residual);
            return residual * residual;
        }

        /// <summary>A weighted square, whose residual carries the root of the weight.</summary>
        public double Square(double value, double times, double over = 1)
        {
            Keep(Sqrt(times / over) * value);
            return times * (value * value) / over;
        }

        private void Keep(double residual)
        {
            if (!residuals.IsEmpty)
            {
                residuals[Count] = residual;
            }

            Count++;
        }
    }
}
