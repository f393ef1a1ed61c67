namespace Gradless;

/// <summary>The values of one variable that a function can tell apart. None of them lies outside the variable's bounds.</summary>
internal abstract class AxisGrid
{
    /// <summary>The value that the function sees. Rounding twice changes nothing.</summary>
    public abstract double Round(double value);

    /// <summary>The distance between neighbouring values there; 0 if it keeps every digit.</summary>
    public abstract double Spacing(double value);
}

/// <summary>The points that a function can tell apart, when it is given its variables with few digits.</summary>
internal abstract class Grid
{
    /// <summary>The grid of some variables, or null if none of them has one.</summary>
    public static Grid? Of(IEnumerable<Variable> variables) =>
        variables.Select(variable => variable.Grid).ToArray() is var axes && Array.Exists(axes, axis => axis is not null)
            ? new Product(axes)
            : null;

    /// <summary>The value that the function sees for variable <paramref name="i"/>. Rounding twice changes nothing.</summary>
    public abstract double Round(int i, double value);

    /// <summary>The distance between neighbouring values of variable <paramref name="i"/> there; 0 if it keeps every digit.</summary>
    public abstract double Spacing(int i, double value);

    /// <summary>The values of variable <paramref name="i"/>, if it is discrete and does not merely lose digits.</summary>
    public virtual ValueRange? AllowedValuesOf(int i) => null;

    /// <summary>The evaluations of a set that has its values, at the points that the function saw.</summary>
    public Sample[] SamplesOf(PointSet points, int dimension)
    {
        return [.. Enumerable.Range(0, points.Count).Select(SampleAt).Where(sample => Array.TrueForAll(sample.Point, double.IsFinite))];

        Sample SampleAt(int index)
        {
            (double[] point, int width) = (new double[dimension], points.Values.Length / points.Count);
            points.Write(index, point);
            return new([.. point.Select((value, i) => double.IsFinite(value) ? Round(i, value) : value)],
                [.. points.Values.Slice(index * width, width)]);
        }
    }

    public AxisGrid Along(int i) => AllowedValuesOf(i) ?? (AxisGrid)new Axis(this, i);

    private sealed class Product(AxisGrid?[] axes) : Grid
    {
        public override double Round(int i, double value) => axes[i]?.Round(value) ?? value;

        public override double Spacing(int i, double value) => axes[i]?.Spacing(value) ?? 0;

        public override ValueRange? AllowedValuesOf(int i) => axes[i] as ValueRange;
    }

    private sealed class Axis(Grid whole, int i) : AxisGrid
    {
        public override double Round(double value) => whole.Round(i, value);

        public override double Spacing(double value) => whole.Spacing(i, value);
    }
}
