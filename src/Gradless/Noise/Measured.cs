namespace Gradless;

/// <summary>A number with its error.</summary>
internal readonly record struct Measured(double Value, double Error)
{
    public static Measured Unknown => new(double.NaN, double.NaN);

    /// <summary>Whether the two can both be right, with room for an error that is somewhat too small.</summary>
    public bool Overlaps(Measured other) => Math.Abs(Value - other.Value) <= 2 * (Error + other.Error);

    /// <summary>The surer of the two. An unknown one loses.</summary>
    public Measured OrSurer(Measured other) => other.Error < Error || double.IsNaN(Error) ? other : this;

    /// <summary>The same value, with an error that reaches all that the other allows.</summary>
    public Measured Covering(Measured other) => this with { Error = double.MaxNumber(Error, Math.Abs(Value - other.Value) + other.Error) };

    public Measured Over(double divisor) => new(Value / divisor, Error / Math.Abs(divisor));

    /// <summary>Overflow can leave an error of NaN, but that is kept for a value that is unknown too.</summary>
    public Measured Widened(double by) =>
        this with { Error = double.IsNaN(Value) ? double.NaN : double.MinNumber(Error + by, double.PositiveInfinity) };
}
