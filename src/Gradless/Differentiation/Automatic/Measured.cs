namespace Gradless;

/// <summary>A number with its error.</summary>
internal readonly record struct Measured(double Value, double Error)
{
    public static Measured Unknown => new(double.NaN, double.NaN);

    /// <summary>Whether the two can both be right, with room for an error that is somewhat too small.</summary>
    public bool Overlaps(Measured other) => Math.Abs(Value - other.Value) <= 2 * (Error + other.Error);

    /// <summary>The surer of the two. An unknown one loses.</summary>
    public Measured OrSurer(Measured other) => other.Error < Error || double.IsNaN(Error) ? other : this;

    public Measured Over(double divisor) => new(Value / divisor, Error / Math.Abs(divisor));

    public Measured Widened(double by) => this with { Error = Error + by };
}
