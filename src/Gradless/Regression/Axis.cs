namespace Gradless;

/// <summary>How one variable is distributed, and the coordinate, about 0 to 1, through which a regression sees it.</summary>
internal abstract class Axis
{
    /// <summary>Three Gauss points in each of this many panels integrate a regression to more digits than it has.</summary>
    private const int Panels = 16;

    /// <summary>Values whose coordinates differ by more than this are no less alike. It makes names equally far apart.</summary>
    public virtual double Reach => double.PositiveInfinity;

    /// <summary>The highest degree of a polynomial that the variable's values can tell from those below it.</summary>
    public virtual int HighestDegree => int.MaxValue;

    public static Axis Uniform(double lower, double upper) => new UniformAxis(lower, upper);

    /// <summary>Uniform in the logarithm. The bounds have one sign.</summary>
    public static Axis Logarithmic(double lower, double upper) => new LogarithmicAxis(lower, upper);

    public static Axis Normal(double mean, double deviation) => new NormalAxis(mean, deviation);

    /// <summary>Two or more rising values, each as likely as the next.</summary>
    /// <param name="values">The values.</param>
    /// <param name="scale">The axis whose coordinate they take; null if they stand for names, which have no order.</param>
    public static Axis Among(double[] values, Axis? scale) => new ListAxis(values, scale);

    /// <summary>The value below which this share of the distribution lies.</summary>
    public abstract double Quantile(double share);

    public abstract double Coordinate(double value);

    /// <summary>The inverse of <see cref="Quantile"/>.</summary>
    public virtual double Share(double value) => Coordinate(value);

    /// <summary>Whether the variable can have this value, if its range is widened by a share at each end.</summary>
    public virtual bool Holds(double value, double beyond) => Math.Abs(Coordinate(value) - 0.5) <= 0.5 + beyond + 1e-9;

    /// <summary>Coordinates, and weights that sum to 1, which give the mean of a function of the variable.</summary>
    public virtual (double Coordinate, double Weight)[] Quadrature()
    {
        (double At, double Weight)[] rule = [(0.5 - Math.Sqrt(0.15), 5 / 18.0), (0.5, 8 / 18.0), (0.5 + Math.Sqrt(0.15), 5 / 18.0)];
        return
        [
            .. Enumerable.Range(0, Panels)
                .SelectMany(panel => rule.Select(node => (Coordinate(Quantile((panel + node.At) / Panels)), node.Weight / Panels))),
        ];
    }

    private sealed class UniformAxis(double lower, double upper) : Axis
    {
        public override double Quantile(double share) => Math.Clamp(((1 - share) * lower) + (share * upper), lower, upper);

        /// <summary>Halving keeps the width of the widest range finite.</summary>
        public override double Coordinate(double value) => ((value / 2) - (lower / 2)) / ((upper / 2) - (lower / 2));
    }

    private sealed class LogarithmicAxis(double lower, double upper) : Axis
    {
        private readonly double first = Elementary.Log(Math.Abs(lower));
        private readonly double width = Elementary.Log(Math.Abs(upper)) - Elementary.Log(Math.Abs(lower));

        public override double Quantile(double share) =>
            share >= 1 ? upper : Math.Clamp(lower * Elementary.Exp(share * width), lower, upper);

        public override bool Holds(double value, double beyond) => Math.Sign(value) == Math.Sign(lower) && base.Holds(value, beyond);

        public override double Coordinate(double value) => (Elementary.Log(Math.Abs(value)) - first) / width;
    }

    private sealed class NormalAxis(double mean, double deviation) : Axis
    {
        /// <summary>The coordinate's range is this many standard deviations wide, which holds 99% of the values.</summary>
        private const double Width = 5;

        public override double Quantile(double share) => mean + (deviation * StandardNormal.Quantile(share));

        public override double Coordinate(double value) => 0.5 + ((value - mean) / (Width * deviation));

        public override double Share(double value) => StandardNormal.Below((value - mean) / deviation);

        /// <summary>A value further out than any part will be would only distort a regression.</summary>
        public override bool Holds(double value, double beyond) => base.Holds(value, 0.5);

        /// <summary>The trapezoid rule, out to 4 standard deviations.</summary>
        public override (double Coordinate, double Weight)[] Quadrature()
        {
            double[] nodes = [.. Enumerable.Range(-20, 41).Select(k => k / 5.0)];
            double total = nodes.Sum(StandardNormal.Density);
            return Array.ConvertAll(nodes, z => (0.5 + (z / Width), StandardNormal.Density(z) / total));
        }
    }

    private sealed class ListAxis(double[] values, Axis? scale) : Axis
    {
        public override double Reach => scale is null ? 1.0 / (values.Length - 1) : base.Reach;

        public override int HighestDegree => values.Length - 1;

        public override double Quantile(double share) => values[Math.Min((int)(share * values.Length), values.Length - 1)];

        public override double Coordinate(double value) => scale?.Coordinate(value) ?? (Array.BinarySearch(values, value) * Reach);

        public override double Share(double value) => (values.Count(each => each < value) + 0.5) / values.Length;

        /// <summary>A number between the listed ones tells of them too.</summary>
        public override bool Holds(double value, double beyond) => scale?.Holds(value, beyond) ?? values.Contains(value);

        public override (double Coordinate, double Weight)[] Quadrature() =>
            values.Length > 12 * Panels ? base.Quadrature() : Array.ConvertAll(values, value => (Coordinate(value), 1.0 / values.Length));
    }
}
