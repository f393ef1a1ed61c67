using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>
/// Minimises g·x + xᵀBx/2 + Σₖ wₖ max(0, aₖ·x − bₖ) for a positive definite B, where an infinite weight wₖ makes row k a constraint.
/// It is the dual active-set method of Goldfarb and Idnani (1983), with each multiplier kept in [0, wₖ].
/// </summary>
/// <remarks>
/// A row whose multiplier reaches wₖ stays violated. Since max(0, v) = v + max(0, −v), it is then the opposite row with a multiplier of 0.
/// </remarks>
internal sealed class QuadraticProgram
{
    /// <summary>A row is taken to depend on the active ones if no more than this share of it is left by projecting them out.</summary>
    private const double Independence = 1e-12;

    /// <summary>A row is met if it is violated by no more than this share of the size of its terms.</summary>
    private const double Feasibility = 1e-13;

    /// <summary>
    /// The search for the most violated row ends after this many, if one is violated. Pivots then cost the same for any number of rows.
    /// </summary>
    private const int PricingBlock = 256;

    /// <summary>With more kinks than this for each variable, one in <see cref="Thinning"/> of them gives a first guess.</summary>
    private const int MostKinksUnguessed = 128;

    private const int Thinning = 4;

    /// <summary>This many times √(m·n) kinks are near a guess. So many of them are probed to find how far that reaches.</summary>
    private const int NearKinks = 6, Probed = 128;

    private readonly Matrix normals = new();
    private readonly List<Row> rows = [];
    private readonly List<int> active = [], expected = [];

    /// <summary>The rows that lie near a guess. While there are any, only they are searched for violations.</summary>
    private readonly List<int> near = [];

    /// <summary>The rows of Jᵀ = QᵀU⁻ᵀ, for B = UᵀU. With the active normals as the columns of N, JᵀN = [R; 0].</summary>
    private readonly Matrix basis = new();
    private readonly Matrix triangle = new();
    private double[] x = [], transformed = [], dual = [];
    private QuadraticProgram? thinned;
    private int nextPriced;

    public ReadOnlySpan<double> Solution => x;

    public int RowCount => rows.Count;

    /// <summary>The rows that are like terms of one sum, such as a fit's absolute residuals. Their weights are finite.</summary>
    public (int First, int Count) Kinks { get; set; }

    private int Order => x.Length;

    private Span<Row> Rows => CollectionsMarshal.AsSpan(rows);

    /// <summary>Removes all rows, and sets the number of variables.</summary>
    public void Reset(int order)
    {
        rows.Clear();
        expected.Clear();
        Kinks = default;
        normals.Reset(0, order);
        if (x.Length != order)
        {
            (x, transformed, dual) = (new double[order], new double[order], new double[order]);
        }
    }

    /// <summary>Adds the row a·x ≤ <paramref name="bound"/>, and returns a, all zeros, for the caller to fill in.</summary>
    public Span<double> AddRow(double bound, double weight = double.PositiveInfinity)
    {
        rows.Add(new Row { Bound = bound, Weight = weight, Variable = -1 });
        return normals.AddRow();
    }

    /// <summary>Adds the row sign·x[variable] ≤ <paramref name="bound"/>, whose products take one multiplication.</summary>
    public void AddBound(int variable, int sign, double bound)
    {
        AddRow(bound)[variable] = sign;
        Rows[^1].Variable = variable;
    }

    /// <summary>Says that a row is likely to be active. Such rows are enforced first, so that few others enter only to leave.</summary>
    public void Expect(int row) => expected.Add(row);

    public ReadOnlySpan<double> Normal(int row) => normals[row];

    public double Multiplier(int row) => rows[row].Sign > 0 ? rows[row].Multiplier : rows[row].Weight - rows[row].Multiplier;

    /// <summary>Whether the row holds as an equation at the solution.</summary>
    public bool IsActive(int row) => rows[row].IsActive;

    /// <summary>Returns false if the constraints contradict each other, or rounding keeps the method from ending.</summary>
    public bool Solve(Cholesky hessian, ReadOnlySpan<double> gradient)
    {
        Begin(hessian, gradient);
        foreach (int row in expected)
        {
            if (IsViolated(Rows[row], Violation(Rows[row], row), Vectors.MaxAbs(x)) && !Enforce(row))
            {
                return false;
            }
        }

        for (int pivots = 20 * (Order + rows.Count); pivots > 0; pivots--)
        {
            int row = MostViolated();
            if (row < 0 && near.Count == 0)
            {
                return true;
            }

            if (row < 0)
            {
                near.Clear();
            }
            else if (!Enforce(row))
            {
                return false;
            }
        }

        return false;
    }

    private static bool IsViolated(in Row row, double violation, double length) =>
        violation > Feasibility * ((row.Norm * length) + Math.Abs(row.Bound));

    /// <summary>Starts from the minimum with no rows, x = −B⁻¹g.</summary>
    private void Begin(Cholesky hessian, ReadOnlySpan<double> gradient)
    {
        basis.Reset(Order, Order);
        triangle.Reset(Order, Order);
        for (int i = 0; i < Order; i++)
        {
            basis[i, i] = 1;
        }

        hessian.SolveLower(basis);
        for (int k = 0; k < rows.Count; k++)
        {
            Rows[k] = Rows[k] with { Sign = 1, Multiplier = 0, IsActive = false, Norm = Math.Sqrt(Vectors.Dot(normals[k], normals[k])) };
        }

        near.Clear();
        basis.Multiply(Kinks.Count > MostKinksUnguessed * Order ? GuessSides(hessian, gradient) : gradient, transformed);
        Vectors.Scale(transformed, -1);
        Array.Clear(x);
        basis.AddRowsTo(x, transformed);
        active.Clear();
        nextPriced = 0;
    }

    /// <summary>
    /// Each kink that the solution lies beyond takes a pivot or more. So a sample of them, with their weights raised to stand for all,
    /// is solved first (Portnoy and Koenker, 1997), and each kink starts on the side that this gives. Returns the gradient there.
    /// </summary>
    private double[] GuessSides(Cholesky hessian, ReadOnlySpan<double> gradient)
    {
        (int first, int end, double[] shifted) = (Kinks.First, Kinks.First + Kinks.Count, [.. gradient]);
        (thinned ??= new()).Reset(Order);
        for (int k = 0; k < rows.Count; k++)
        {
            bool isKink = k >= first && k < end;
            if (!isKink || Scatter.Mix((ulong)(k + end)) % Thinning == 0)
            {
                normals[k].CopyTo(thinned.AddRow(rows[k].Bound, (isKink ? Thinning : 1) * rows[k].Weight));
            }
        }

        thinned.Kinks = (first, Kinks.Count - (rows.Count - thinned.RowCount));
        if (!thinned.Solve(hessian, gradient))
        {
            return shifted;
        }

        // The guess is on the wrong side of about √(m·n) of the m kinks. A few times as many count as near it.
        double[] distances =
            [.. Enumerable.Range(0, Probed).Select(i => Math.Abs(Beyond(first + (int)((long)i * Kinks.Count / Probed)))).Order()];
        double reach = distances[(int)(Probed * NearKinks * Math.Sqrt((double)Order / Kinks.Count))];
        for (int k = 0; k < rows.Count; k++)
        {
            double beyond = k >= first && k < end ? Beyond(k) : 0;
            if (Math.Abs(beyond) <= reach)
            {
                near.Add(k);
            }

            if (beyond > 0)
            {
                Rows[k].Sign = -1;
                Vectors.AddScaled(shifted, rows[k].Weight, normals[k]);
            }
        }

        return shifted;

        double Beyond(int k) => (Vectors.Dot(normals[k], thinned.x) - Rows[k].Bound) / Rows[k].Norm;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Violation(in Row row, int k) =>
        row.Sign * ((row.Variable < 0 ? Vectors.Dot(normals[k], x) : normals[k, row.Variable] * x[row.Variable]) - row.Bound);

    /// <summary>The row that x is furthest beyond, or −1.</summary>
    private int MostViolated()
    {
        Span<Row> all = Rows;
        double length = Vectors.MaxAbs(x), furthest = 0;
        int worst = -1, seen = 0, count = near.Count > 0 ? near.Count : all.Length;
        for (; seen < count && (worst < 0 || seen < PricingBlock); seen++)
        {
            int k = near.Count > 0 ? near[nextPriced] : nextPriced;
            nextPriced = nextPriced + 1 == count ? 0 : nextPriced + 1;
            double violation = all[k].IsActive ? 0 : Violation(all[k], k);
            if (IsViolated(all[k], violation, length) && violation >= furthest * all[k].Norm)
            {
                (worst, furthest) = (k, violation / all[k].Norm);
            }
        }

        Effort.Spend((long)seen * Order);
        return worst;
    }

    /// <summary>
    /// Raises a row's multiplier until the row holds or the multiplier reaches its weight, dropping active rows on the way.
    /// </summary>
    private bool Enforce(int k)
    {
        ref Row row = ref Rows[k];
        while (true)
        {
            int count = active.Count;
            Transform(k);
            Vectors.Scale(transformed, row.Sign);
            Span<double> free = transformed.AsSpan(count);
            double reach = Vectors.Dot(free, free);
            bool moves = reach > Independence * Independence * Vectors.Dot(transformed, transformed);
            double toHold = moves ? Math.Max(Violation(row, k), 0) / reach : double.PositiveInfinity;
            double toWeight = row.Weight - row.Multiplier;
            (int blocking, double toDrop) = FirstToDrop();
            double step = Math.Min(toHold, Math.Min(toWeight, toDrop));
            if (!double.IsFinite(step))
            {
                return false;
            }

            row.Multiplier += step;
            for (int i = 0; i < count; i++)
            {
                ref Row other = ref Rows[active[i]];
                other.Multiplier = Math.Clamp(other.Multiplier - (step * dual[i]), 0, other.Weight);
            }

            if (moves)
            {
                Span<double> factors = dual.AsSpan(count);
                free.CopyTo(factors);
                Vectors.Scale(factors, -step);
                basis.AddRowsTo(x, factors, count);
            }

            if (step == toHold)
            {
                Activate(k);
                return true;
            }

            if (step == toWeight)
            {
                (row.Sign, row.Multiplier) = (-row.Sign, 0);
                return true;
            }

            Drop(blocking, reachedWeight: dual[blocking] < 0);
        }
    }

    /// <summary>Writes Jᵀa for a row.</summary>
    private void Transform(int k)
    {
        int variable = rows[k].Variable;
        if (variable < 0)
        {
            basis.Multiply(normals[k], transformed);
            return;
        }

        for (int i = 0; i < transformed.Length; i++)
        {
            transformed[i] = normals[k, variable] * basis[i, variable];
        }
    }

    /// <summary>The active multipliers fall at the rates R⁻¹(Jᵀa). Finds the first to reach 0 or its weight, and when.</summary>
    private (int Index, double Step) FirstToDrop()
    {
        (int index, double step) = (-1, double.PositiveInfinity);
        for (int i = active.Count - 1; i >= 0; i--)
        {
            dual[i] = (transformed[i] - Vectors.Dot(triangle[i][(i + 1)..active.Count], dual.AsSpan(i + 1))) / triangle[i, i];
            ref Row row = ref Rows[active[i]];
            double room = dual[i] > 0 ? row.Multiplier / dual[i] : dual[i] < 0 ? (row.Multiplier - row.Weight) / dual[i] : step;
            (index, step) = room < step ? (i, room) : (index, step);
        }

        return (index, step);
    }

    private void Activate(int k)
    {
        int count = active.Count;
        for (int i = Order - 1; i > count; i--)
        {
            if (transformed[i] != 0)
            {
                var rotation = Rotation.Onto(transformed[i - 1], transformed[i]);
                rotation.Apply(ref transformed[i - 1], ref transformed[i]);
                rotation.Apply(basis[i - 1], basis[i]);
            }
        }

        for (int i = 0; i <= count; i++)
        {
            triangle[i, count] = transformed[i];
        }

        active.Add(k);
        Rows[k].IsActive = true;
        Refine();
    }

    /// <summary>
    /// With little curvature x starts far away, and cancellation leaves it off its active rows by v.
    /// The correction −J R⁻ᵀ v puts it back.
    /// </summary>
    private void Refine()
    {
        Span<double> factors = dual.AsSpan(0, active.Count);
        for (int i = 0; i < factors.Length; i++)
        {
            factors[i] = -Violation(Rows[active[i]], active[i]);
        }

        for (int i = 0; i < factors.Length; i++)
        {
            factors[i] /= triangle[i, i];
            Vectors.AddScaled(factors[(i + 1)..], -factors[i], triangle[i][(i + 1)..]);
        }

        basis.AddRowsTo(x, factors);
    }

    private void Drop(int index, bool reachedWeight)
    {
        ref Row row = ref Rows[active[index]];
        (row.IsActive, row.Multiplier, row.Sign) = (false, 0, reachedWeight ? -row.Sign : row.Sign);
        active.RemoveAt(index);
        int count = active.Count;
        for (int i = 0; i <= count; i++)
        {
            triangle[i][(index + 1)..(count + 1)].CopyTo(triangle[i][index..]);
        }

        for (int i = index; i < count; i++)
        {
            var rotation = Rotation.Onto(triangle[i, i], triangle[i + 1, i]);
            rotation.Apply(triangle[i][i..count], triangle[i + 1][i..count]);
            rotation.Apply(basis[i], basis[i + 1]);
        }
    }

    /// <summary>A bound has its variable, and any other row has −1 there.</summary>
    private record struct Row(double Bound, double Weight, double Norm, double Multiplier, int Sign, bool IsActive, int Variable);
}
