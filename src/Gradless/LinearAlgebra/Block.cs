using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Gradless;

/// <summary>
/// A rectangle of a matrix, or its transpose, for products of matrices. Each entry of a product is summed in the order of
/// <see cref="Rows.AddCombination"/>, so it has the same bits at every vector width.
/// </summary>
internal readonly ref struct Block
{
    /// <summary>A tile of this many rows, and of <see cref="TileWidth"/> columns, is summed in registers.</summary>
    public const int TileHeight = 4;

    private const int TileWidth = 8;

    /// <summary>So many columns of the right factor stay in the cache while all the rows of the left one pass over them.</summary>
    private const int PanelWidth = 64;

    private readonly Span<double> entries;
    private readonly int rows, columns, down, across;

    public Block(Matrix matrix, Range rowRange, Range columnRange)
    {
        (int row, rows) = rowRange.GetOffsetAndLength(matrix.RowCount);
        (int column, columns) = columnRange.GetOffsetAndLength(matrix.ColumnCount);
        (down, across) = (matrix.ColumnCount, 1);
        entries = rows == 0 || columns == 0 ? [] : matrix.Entries[((row * down) + column)..];
    }

    private Block(Block other)
    {
        entries = other.entries;
        (rows, columns, down, across) = (other.columns, other.rows, other.across, other.down);
    }

    public Block Transposed => new(this);

    /// <summary>this += sign · left · right, for a sign of ±1. Only the left factor may be transposed.</summary>
    public void AddProduct(Block left, Block right, double sign = 1)
    {
        if (left.rows != rows || left.columns != right.rows || right.columns != columns || across != 1 || right.across != 1)
        {
            throw new ArgumentException("The blocks do not fit together.", nameof(left));
        }

        for (int first = 0; first < columns && left.columns > 0; first += PanelWidth)
        {
            int end = Math.Min(first + PanelWidth, columns);
            for (int i = 0; i < rows; i += TileHeight)
            {
                Effort.Spend((long)TileHeight * (end - first) * left.columns);
                int j = first;
                for (; j + TileWidth <= end; j += TileWidth)
                {
                    AddTile(i, j, left, right, sign);
                }

                for (; j < end; j++)
                {
                    AddColumn(i, j, left, right, sign);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double At(int row, int column) =>
        ref Unsafe.Add(ref MemoryMarshal.GetReference(entries), (Math.Min(row, rows - 1) * down) + (column * across));

    /// <summary>Rows past the last one repeat it, and store the same sums again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTile(int i, int j, in Block left, in Block right, double sign)
    {
        Vector256<double> a0 = sign * Vector256.LoadUnsafe(ref At(i, j)), a1 = sign * Vector256.LoadUnsafe(ref At(i, j), 4);
        Vector256<double> b0 = sign * Vector256.LoadUnsafe(ref At(i + 1, j)), b1 = sign * Vector256.LoadUnsafe(ref At(i + 1, j), 4);
        Vector256<double> c0 = sign * Vector256.LoadUnsafe(ref At(i + 2, j)), c1 = sign * Vector256.LoadUnsafe(ref At(i + 2, j), 4);
        Vector256<double> d0 = sign * Vector256.LoadUnsafe(ref At(i + 3, j)), d1 = sign * Vector256.LoadUnsafe(ref At(i + 3, j), 4);
        ref double a = ref left.At(i, 0), b = ref left.At(i + 1, 0), c = ref left.At(i + 2, 0), d = ref left.At(i + 3, 0);
        ref double from = ref right.At(0, j);
        nuint step = (nuint)left.across, stride = (nuint)right.down, end = step * (nuint)left.columns;
        for (nuint k = 0, at = 0; k < end; k += step, at += stride)
        {
            Vector256<double> low = Vector256.LoadUnsafe(ref from, at), high = Vector256.LoadUnsafe(ref from, at + 4);
            var factor = Vector256.Create(Unsafe.Add(ref a, k));
            a0 += factor * low;
            a1 += factor * high;
            factor = Vector256.Create(Unsafe.Add(ref b, k));
            b0 += factor * low;
            b1 += factor * high;
            factor = Vector256.Create(Unsafe.Add(ref c, k));
            c0 += factor * low;
            c1 += factor * high;
            factor = Vector256.Create(Unsafe.Add(ref d, k));
            d0 += factor * low;
            d1 += factor * high;
        }

        Store(sign * a0, sign * a1, ref At(i, j));
        Store(sign * b0, sign * b1, ref At(i + 1, j));
        Store(sign * c0, sign * c1, ref At(i + 2, j));
        Store(sign * d0, sign * d1, ref At(i + 3, j));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(Vector256<double> low, Vector256<double> high, ref double to)
        {
            low.StoreUnsafe(ref to);
            high.StoreUnsafe(ref to, 4);
        }
    }

    private void AddColumn(int i, int j, in Block left, in Block right, double sign)
    {
        double a0 = sign * At(i, j), b0 = sign * At(i + 1, j), c0 = sign * At(i + 2, j), d0 = sign * At(i + 3, j);
        ref double a = ref left.At(i, 0), b = ref left.At(i + 1, 0), c = ref left.At(i + 2, 0), d = ref left.At(i + 3, 0);
        ref double from = ref right.At(0, j);
        nuint step = (nuint)left.across, stride = (nuint)right.down, end = step * (nuint)left.columns;
        for (nuint k = 0, at = 0; k < end; k += step, at += stride)
        {
            double entry = Unsafe.Add(ref from, at);
            a0 += Unsafe.Add(ref a, k) * entry;
            b0 += Unsafe.Add(ref b, k) * entry;
            c0 += Unsafe.Add(ref c, k) * entry;
            d0 += Unsafe.Add(ref d, k) * entry;
        }

        (At(i, j), At(i + 1, j), At(i + 2, j), At(i + 3, j)) = (sign * a0, sign * b0, sign * c0, sign * d0);
    }
}
