namespace Gradless;

/// <summary>
/// The constants of one basis in n variables. Direction j &lt; n has <see cref="Own"/> in entry j and
/// <see cref="Other"/> elsewhere, and direction n of a minimal basis has <see cref="Last"/> throughout.
/// So each least-squares solution is its right-hand side, plus one shift, times one scale.
/// </summary>
internal readonly struct BasisGeometry
{
    private readonly double slopeOfSum;
    private readonly double slopeOfLast;
    private readonly double bendOfSum;
    private readonly double bendOfLast;

    public BasisGeometry(Basis basis, int dimension)
    {
        double n = dimension;
        double root = Math.Sqrt(n + 1);
        double alpha = Math.Sqrt((n + 1) / n);
        double gamma = (1 - (1 / root)) / n;

        // μ = α²(1 − 2γ). This form of 1 − μ does not cancel for large n, and μ ≥ 0.82 for every n.
        double oneLessMu = (root - 1) * (root - 1) / (n * n);
        double mu = 1 - oneLessMu;
        double omega = gamma * gamma / (1 - (2 * gamma));
        double sigma = (2 * omega) + (n * omega * omega) + (1 / (mu * n * mu * n));

        bool regular = basis is Basis.Regular or Basis.RegularMinimal;
        Own = regular && dimension > 1 ? alpha * (1 - gamma) : 1;
        Other = regular ? -alpha * gamma : 0;
        Last = regular ? -1 / Math.Sqrt(n) : -1;
        SlopeScale = regular ? 1 / alpha : 1;
        BendScale = regular ? 1 / mu : 1;
        (slopeOfSum, slopeOfLast, bendOfSum, bendOfLast) = basis switch
        {
            Basis.Regular => ((root - 1) / n, 0, -oneLessMu / n, 0),
            Basis.CoordinateMinimal => (-1 / (n + 1), -1 / (n + 1), -1 / (n + 1), 1 / (n + 1)),
            Basis.RegularMinimal => (-gamma, -1 / root, (omega - sigma) / (1 + (sigma * n)), 1 / (mu * n * (1 + (sigma * n)))),
            _ => (0.0, 0.0, 0.0, 0.0),
        };
    }

    public double Own { get; }

    public double Other { get; }

    public double Last { get; }

    /// <summary>h·g_i = SlopeScale·(y_i + shift).</summary>
    public double SlopeScale { get; }

    /// <summary>h²·d_i/2 = BendScale·(z_i + shift).</summary>
    public double BendScale { get; }

    /// <summary>The shift of y, from the sum of its first n entries and its last entry (0 where there is none).</summary>
    public double SlopeShift(double sum, double last) => (slopeOfSum * sum) + (slopeOfLast * last);

    /// <summary>The shift of z, likewise.</summary>
    public double BendShift(double sum, double last) => (bendOfSum * sum) + (bendOfLast * last);
}
